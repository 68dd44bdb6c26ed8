// @ts-nocheck
// npm packages for the scripts, installed into the user's cache folder rather than the checkout.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";

const CACHE = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache"), "func-rs");
const BLUEPRINT = "@ton/blueprint@0.46.0";

/**
 * The cache folder called `name`. `fill` makes its contents, unless an earlier run has.
 * @param {string} name
 * @param {(folder: string) => void} fill
 * @returns {string}
 */
function cached(name, fill) {
  const folder = path.join(CACHE, name.replaceAll("/", "+"));
  if (fs.existsSync(folder)) return folder;
  fs.mkdirSync(CACHE, { recursive: true });
  const draft = fs.mkdtempSync(`${folder}.`);
  try {
    fill(draft);
    if (!fs.existsSync(folder)) fs.renameSync(draft, folder);
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/**
 * Installs a package if need be, and loads it.
 * @param {string} name
 * @param {string} version
 * @param {string} [module]  a part or dependency of the package, to load in its place
 * @returns {any}
 */
export function load(name, version, module = name) {
  const folder = cached(`${name}@${version}`, (draft) => {
    const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
    execFileSync("npm", ["install", "--prefix", draft, ...flags, `${name}@${version}`], {
      stdio: ["ignore", "ignore", "inherit"],
    });
  });
  return createRequire(path.join(folder, "index.js"))(module);
}

/** @returns {any} the func-js release that func-rs is measured against */
export const funcJs = () => load("@ton-community/func-js", "0.11.0");

/** @returns {string} the stdlib.fc that Blueprint gives new projects */
export function officialStdlib() {
  const template = "package/dist/templates/func/common/contracts/imports/stdlib.fc.template";
  const folder = cached(BLUEPRINT, (cwd) => {
    const archive = execFileSync("npm", ["pack", "--silent", BLUEPRINT], { cwd, encoding: "utf8" });
    execFileSync("tar", ["-xzf", archive.trim(), template], { cwd });
  });
  // The first line of a template is the name of the file to make.
  return fs.readFileSync(path.join(folder, template), "utf8").replace(/^.*\n/, "");
}
