#!/usr/bin/env node
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const LEAST_RATIO = 20;
const USAGE = `usage: scripts/compare-mutation.mjs [--sample COUNT] CARGO_FUNC [-- TEST_FILTER..]

Tests the mutants of a copy of examples/jetton in two ways: all of them with CARGO_FUNC, the path of cargo-func,
and a sample of 30 by editing the source and running \`cargo test --tests\`. Up to a third of the sample are mutants
that were not killed. Both ways start with the dependencies built and the crate itself out of date.
An edit that changes the inferred Rust types may keep the tests from compiling. It is timed, but gives no verdict.

It fails if a verdict differs, or if cargo-func is not ${LEAST_RATIO} times as fast in CPU time.`;

/**
 * @typedef {{verdict: string, file: string, line: number, column: number, description: string,
 *   range: [number, number], replacement: string}} Mutant
 * @typedef {{cpu: number, wall: number}} Seconds
 */

const { values, positionals } = parseArgs({
  options: { sample: { type: "string", default: "30" }, help: { type: "boolean", short: "h" } },
  allowPositionals: true,
});
const sampleSize = Number(values.sample);
if (values.help || positionals.length === 0 || !Number.isInteger(sampleSize) || sampleSize < 3) {
  console.log(USAGE);
  process.exit(values.help ? 0 : 2);
}
const [cargoFunc, filters] = [path.resolve(positionals[0]), positionals.slice(1)];
const root = fileURLToPath(new URL("..", import.meta.url));
const target = path.resolve(root, process.env.CARGO_TARGET_DIR ?? "target");
const copy = path.join(target, "compare-mutation");

function makeCopy() {
  fs.rmSync(copy, { recursive: true, force: true });
  fs.cpSync(path.join(root, "examples/jetton"), copy, { recursive: true });
  fs.copyFileSync(path.join(root, "Cargo.lock"), path.join(copy, "Cargo.lock"));
  const manifest = path.join(copy, "Cargo.toml");
  const text = fs.readFileSync(manifest, "utf8");
  const moved = text.replace(/"\.\.\/\.\.\/([\w-]+)"/g, (_, crate) => JSON.stringify(path.join(root, crate)));
  fs.writeFileSync(manifest, `${moved}\n[workspace]\n`);
}

/**
 * Runs a command in the copy. The CPU time includes all processes that it starts.
 * @param {string[]} command
 * @returns {Seconds & {status: number | null, stdout: string, stderr: string}}
 */
function timed(...command) {
  const env = { ...process.env, CARGO_TARGET_DIR: target, RUST_BACKTRACE: "0", LC_ALL: "C" };
  const script = 'TIMEFORMAT="%R %U %S"; time "$@"';
  const run = spawnSync("bash", ["-c", script, "bash", ...command], { cwd: copy, env, encoding: "utf8", maxBuffer: 2 ** 28 });
  const [wall, user, system] = (run.stderr.trim().split("\n").at(-1) ?? "").split(" ").map(Number);
  return { status: run.status, stdout: run.stdout, stderr: run.stderr, wall, cpu: user + system };
}

const cargoTest = () => timed("cargo", "test", "--tests", "--", ...filters);

/** @type {(mutant: Mutant) => Seconds & {isKilled?: boolean}} */
function editAndTest({ file, range: [start, end], replacement }) {
  const source = path.join(copy, file);
  const original = fs.readFileSync(source);
  fs.writeFileSync(source, Buffer.concat([original.subarray(0, start), Buffer.from(replacement), original.subarray(end)]));
  const run = cargoTest();
  fs.writeFileSync(source, original);
  if (run.status === 0 || run.stdout.includes("test result: FAILED")) return { ...run, isKilled: run.status !== 0 };
  if (run.stderr.includes("could not compile `jetton`")) return run;
  throw new Error(run.stderr);
}

/** @type {(mutant: Mutant) => string} sorts mutants into an order that looks random, and is always the same */
const rank = (it) => createHash("sha256").update(`${it.file} ${it.range} ${it.replacement}`).digest("hex");

makeCopy();
const unchanged = cargoTest();
if (unchanged.status !== 0) throw new Error(unchanged.stdout + unchanged.stderr);
fs.utimesSync(path.join(copy, "contracts/common.fc"), new Date(), new Date());
const fast = timed(cargoFunc, "mutate", "--json", "--", ...filters);
if (fast.status !== 0) throw new Error(fast.stderr);
/** @type {Mutant[]} */
const mutants = JSON.parse(fast.stdout).mutants;
mutants.sort((left, right) => rank(left).localeCompare(rank(right)));
const killed = mutants.filter((it) => it.verdict === "killed");
const others = mutants.filter((it) => it.verdict !== "killed");
const groups = [
  { group: others, until: Math.max(Math.floor(sampleSize / 3), sampleSize - killed.length) },
  { group: killed, until: sampleSize },
];
const slow = { cpu: 0, wall: 0 };
let [tried, agreed] = [0, 0];
for (const { group, until } of groups) {
  const runs = [];
  for (const mutant of group) {
    if (tried === until) break;
    const run = editAndTest(mutant);
    runs.push(run);
    const { verdict, file, line, column, description } = mutant;
    const agrees = run.isKilled === ["killed", "timeout"].includes(verdict);
    if (run.isKilled !== undefined) [tried, agreed] = [tried + 1, agreed + Number(agrees)];
    const word = run.isKilled === undefined ? "no build" : agrees ? "agrees" : "DIFFERS";
    console.log(`${word.padEnd(8)} ${verdict.padEnd(9)} ${file}:${line}:${column}  ${description}`);
  }
  for (const run of runs) {
    slow.cpu += (run.cpu * group.length) / runs.length;
    slow.wall += (run.wall * group.length) / runs.length;
  }
}

const ratios = { cpu: slow.cpu / fast.cpu, wall: slow.wall / fast.wall };
console.log(`\n${mutants.length} mutants; ${agreed} of a sample of ${tried} get the same verdict both ways`);
/** @type {(name: string, figures: Seconds) => void} */
const row = (name, { cpu, wall }) => console.log(name.padEnd(40) + cpu.toFixed(1).padStart(8) + wall.toFixed(1).padStart(8));
console.log(`${"".padEnd(40)}     CPU    wall`);
row("cargo func mutate, seconds", fast);
row("editing, seconds scaled from the sample", slow);
row("times as fast", ratios);
process.exit(tried > 0 && agreed === tried && ratios.cpu >= LEAST_RATIO ? 0 : 1);
