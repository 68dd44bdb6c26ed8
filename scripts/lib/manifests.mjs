// @ts-nocheck
// The programs that a FunC file or a manifest of them stands for.
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

export const MANIFEST_HELP = `\
A manifest is a list of {name, files, func?, package?}. Its files are relative to it, or to the npm
package, which is unpacked in FOLDER/PACKAGE/package, with + for each / in its name.`;

/** @typedef {{name: string, files: string[], release?: string}} Program */

/**
 * @param {string} file
 * @param {string} packages
 * @returns {Program[]}
 */
function programsOf(file, packages) {
  if (!file.endsWith(".json")) return [{ name: file, files: [path.resolve(file)] }];
  /** @type {{name: string, files: string[], func?: string, package?: string}[]} */
  const entries = JSON.parse(fs.readFileSync(file, "utf8"));
  return entries.map((entry) => {
    const folder = entry.package ? path.join(packages, entry.package.replaceAll("/", "+"), "package") : path.dirname(file);
    // Otherwise its programs would pass for rejected ones.
    if (!fs.existsSync(folder)) throw new Error(`there is no ${folder}`);
    return { name: entry.name, files: entry.files.map((name) => path.resolve(folder, name)), release: entry.func };
  });
}

/**
 * Reads `[--packages FOLDER] FUNCC (FILE.fc | MANIFEST.json)...`, or prints the usage and exits.
 * @param {string} usage
 * @returns {{funcc: string, programs: Program[]}}
 */
export function commandLine(usage) {
  const { values, positionals } = parseArgs({ allowPositionals: true, options: { packages: { type: "string" } } });
  const [funcc, ...inputs] = positionals;
  if (inputs.length === 0) {
    console.error(usage);
    process.exit(2);
  }
  return { funcc, programs: inputs.flatMap((file) => programsOf(file, values.packages ?? ".")) };
}
