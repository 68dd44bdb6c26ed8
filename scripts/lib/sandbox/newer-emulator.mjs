// An emulator that knows the global versions after 12. npm has none, so the user names a program.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const NEWER_VERSIONS = [13, 14, 15];

export const EMULATOR_HELP = `--emulator  a program that runs TON's own emulator at global versions up to 15. It is called with two file
            names, reads records in the format of func-sandbox's example \`replay\` from the first, and writes
            them with their "expected" to the second. It may leave out a record on which the emulator fails`;

/**
 * @param {string} program
 * @param {object[]} lines  configurations and records
 * @returns {any[]} the same, with each record's answer
 */
export function ask(program, lines) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "func-rs-"));
  try {
    const [questions, answers] = [path.join(folder, "in.jsonl"), path.join(folder, "out.jsonl")];
    fs.writeFileSync(questions, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
    execFileSync(program, [questions, answers], { stdio: "inherit" });
    return fs.readFileSync(answers, "utf8").trimEnd().split("\n").map((line) => JSON.parse(line));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
