// @ts-nocheck
// What the scripts that compare funcc with func-js share: their inputs, and funcc itself.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { officialStdlib } from "./packages.mjs";

export const CONTRACT_HELP = `\
CONTRACT        a FunC file; several, joined by commas, that make one program; or a JSON manifest:
                [{"name": ..., "files": [...]}, ...], with paths relative to it`;

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** @typedef {{name: string, files: string[]}} Contract */

/**
 * @param {string} argument
 * @param {string} [field] only the entries of a manifest that have this field
 * @returns {Contract[]}
 */
export function contracts(argument, field) {
  if (!argument.endsWith(".json")) {
    return [{ name: argument, files: argument.split(",").map((file) => path.resolve(file)) }];
  }
  /** @type {Contract[]} */
  const entries = JSON.parse(fs.readFileSync(argument, "utf8"));
  return entries
    .filter((entry) => field === undefined || field in entry)
    .map(({ name, files }) => ({
      name,
      files: files.map((file) => path.resolve(path.dirname(argument), file)),
    }));
}

/**
 * @param {string} profile
 * @returns {string} the path of funcc
 */
export function build(profile) {
  const flags = ["--package", "func-cli", "--bin", "funcc", "--profile", profile, "--message-format=json"];
  const log = execFileSync("cargo", ["build", ...flags], {
    cwd: ROOT,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  const messages = log.trim().split("\n").map((line) => JSON.parse(line));
  return messages.findLast((message) => message.executable).executable;
}

/**
 * Like funcc, this gives the standard library for a "stdlib.fc" that does not exist.
 * @param {string} file
 * @returns {string}
 */
export function source(file) {
  const isBundled = path.basename(file) === "stdlib.fc" && !fs.existsSync(file);
  return isBundled ? officialStdlib() : fs.readFileSync(file, "utf8");
}
