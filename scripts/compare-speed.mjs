#!/usr/bin/env node
// @ts-nocheck
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { build, CONTRACT_HELP, contracts, source } from "./lib/contracts.mjs";
import { funcJs, load } from "./lib/packages.mjs";

const USAGE = `usage: scripts/compare-speed.mjs [OPTIONS] CONTRACT...

Times \`funcc --hash\` against func-js in a warm process, and checks that their hashes agree. Each
time is the best of several runs. For funcc it is the whole process, less an empty process. A
contract that func-js cannot build is left out.

${CONTRACT_HELP}
--having FIELD  only the manifests' entries that have this field
--runs N        runs of each (default 5)
--funcc PATH    a binary to time; can be repeated (default: build the release and dev profiles)`;

/** @typedef {import("./lib/contracts.mjs").Contract} Contract */

/**
 * Compiles a Rust program that does nothing.
 * @param {string} folder
 * @returns {string} its path
 */
function buildEmpty(folder) {
  const binary = path.join(folder, "empty");
  execFileSync("rustc", ["-O", "-o", binary, "-"], { input: "fn main() {}" });
  return binary;
}

/**
 * @param {() => unknown} work
 * @returns {Promise<number>} milliseconds
 */
async function time(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/**
 * @param {Contract} contract
 * @param {{binaries: string[], empty: string, runs: number}} setup
 * @returns {Promise<number[] | undefined>} the lines, then the times of func-js and each binary
 */
async function measure({ name, files }, { binaries, empty, runs }) {
  /** @type {() => Promise<any>} */
  const official = () => funcJs().compileFunc({ targets: files, sources: source });
  const result = await official().catch((error) => ({ message: String(error) }));
  if (result.status !== "ok") {
    console.error(`left out ${name}: ${result.message.trim().split("\n")[0]}`);
    return undefined;
  }
  const hash = load("@ton/core", "0.63.1").Cell.fromBase64(result.codeBoc).hash().toString("hex");
  const flags = ["--hash", ...files];
  for (const binary of binaries) {
    const ours = spawnSync(binary, flags, { encoding: "utf8" });
    if (ours.stdout?.trim() !== hash) {
      throw new Error(`${binary} does not give the hash of ${name}: ${ours.error ?? ours.stderr}`);
    }
  }
  let best = Infinity;
  for (let run = 0; run < runs; run++) best = Math.min(best, await time(official));
  const [idle, ...ours] = timeProcesses([empty, ...binaries], flags, runs);
  /** @type {{content: string}[]} */
  const sources = result.snapshot;
  const lines = sources.reduce((sum, file) => sum + file.content.split("\n").length - 1, 0);
  return [lines, best, ...ours.map((whole) => whole - idle)];
}

/**
 * Runs in a new Node.js process, because func-js leaves this one large, and so slow and erratic to fork.
 * @param {string[]} binaries
 * @param {string[]} flags
 * @param {number} runs
 * @returns {number[]} the best milliseconds of each
 */
function timeProcesses(binaries, flags, runs) {
  const script = fileURLToPath(new URL("lib/time-processes.mjs", import.meta.url));
  const request = JSON.stringify({ binaries, flags, runs });
  return JSON.parse(execFileSync(process.execPath, [script, request], { encoding: "utf8" }));
}

/**
 * @param {string} name
 * @param {string[]} cells
 * @returns {void}
 */
function printRow(name, cells) {
  console.log(name.padEnd(48) + cells.map((cell) => cell.padStart(12)).join(""));
}

/** @type {(figures: number[]) => string[]} */
const format = ([lines, ...times]) => [`${lines}`, ...times.map((ms) => ms.toFixed(2))];

/**
 * @param {string} scratch
 * @returns {Promise<void>}
 */
async function main(scratch) {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      having: { type: "string" },
      runs: { type: "string", default: "5" },
      funcc: { type: "string", multiple: true },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  const runs = Number(values.runs);
  if (positionals.length === 0 || !(runs >= 1)) throw new Error(USAGE);
  const named = positionals.flatMap((argument) => contracts(argument, values.having));
  const binaries = values.funcc?.map((file) => path.resolve(file)) ?? ["release", "dev"].map(build);
  const setup = { binaries, empty: buildEmpty(scratch), runs };

  const labels = binaries.map((binary) => path.basename(path.dirname(binary)));
  printRow("contract (times in ms)", ["lines", "func-js", ...labels]);
  /** @type {number[][]} */
  const rows = [];
  for (const contract of named) {
    const row = await measure(contract, setup);
    if (!row) continue;
    printRow(contract.name, format(row));
    rows.push(row);
  }
  if (rows.length === 0) throw new Error("func-js built none of the contracts");
  const totals = rows.reduce((sums, row) => sums.map((sum, column) => sum + row[column]));
  printRow(`sum of ${rows.length}`, format(totals));
  const ratios = totals.slice(2).map((total) => (totals[1] / total).toFixed(1));
  printRow("times as fast as func-js", ["", "", ...ratios]);
}

process.setMaxListeners(0); // every run of func-js adds two
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "compare-speed-"));
try {
  await main(scratch);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
} finally {
  fs.rmSync(scratch, { recursive: true });
}
