#!/usr/bin/env node
// @ts-nocheck
import { spawnSync } from "node:child_process";
import path from "node:path";
import { parseArgs } from "node:util";
import { build, CONTRACT_HELP, contracts } from "./lib/contracts.mjs";
import { bareFift, compile, LATEST } from "./lib/official.mjs";

const USAGE = `usage: scripts/compare-output.mjs [OPTIONS] CONTRACT...

Compiles each contract with funcc and with func-js, and compares the code hash, the BOC and the Fift
text. Exits with 1 if any differ.

${CONTRACT_HELP}
--func-version  the release to compare under (default ${LATEST})
--funcc PATH    the binary to check (default: build one)`;

/** @typedef {{kind: "passed" | "failed" | "skipped", reason: string}} Verdict */

/**
 * @param {string} official
 * @param {string} ours
 * @returns {string} the first line in which two different texts differ
 */
function firstDifference(official, ours) {
  const [left, right] = [official.split("\n"), ours.split("\n")];
  let line = 0;
  while (left[line] === right[line]) line++;
  return `instruction ${line + 1} is \`${left[line]}\` in func-js and \`${right[line]}\` in funcc`;
}

/**
 * @param {string[]} files
 * @param {string} release
 * @param {string} funcc
 * @returns {Promise<Verdict>}
 */
async function compare(files, release, funcc) {
  const flags = ["--json", "--func-version", release, ...files];
  const run = spawnSync(funcc, flags, { encoding: "utf8", maxBuffer: Infinity });
  if (!run.stdout) throw new Error(`${funcc} failed: ${run.error ?? run.stderr}`);
  const [ours, official] = [JSON.parse(run.stdout), await compile(files, release)];
  if ("error" in official) {
    const message = official.error.trim().split("\n")[0];
    if (official.crashed) return { kind: "skipped", reason: `func-js crashes: ${message}` };
    if (!ours.hash) return { kind: "skipped", reason: `both reject it: ${message}` };
    return { kind: "failed", reason: `only func-js rejects it: ${message}` };
  }
  if (!ours.hash) {
    const error = ours.diagnostics.find((/** @type {any} */ it) => it.severity === "error");
    return { kind: "failed", reason: `only funcc rejects it: ${error.message}` };
  }
  const [officialFift, ourFift] = [bareFift(official.fift), bareFift(ours.fift)];
  if (officialFift !== ourFift) {
    return { kind: "failed", reason: firstDifference(officialFift, ourFift) };
  }
  if (official.hash !== ours.hash || official.boc !== ours.boc) {
    return { kind: "failed", reason: `the BOCs differ; hashes ${official.hash} and ${ours.hash}` };
  }
  return { kind: "passed", reason: ours.hash };
}

/** @returns {Promise<void>} */
async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      "func-version": { type: "string", default: LATEST },
      funcc: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  if (positionals.length === 0) throw new Error(USAGE);
  const funcc = values.funcc ? path.resolve(values.funcc) : build("dev");
  const counts = { passed: 0, failed: 0, skipped: 0 };
  for (const { name, files } of positionals.flatMap((argument) => contracts(argument))) {
    const { kind, reason } = await compare(files, values["func-version"], funcc);
    console.log(`${kind.padEnd(8)}${name}: ${reason}`);
    counts[kind]++;
  }
  console.log(`${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped`);
  if (counts.failed > 0) process.exitCode = 1;
}

try {
  await main();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
}
