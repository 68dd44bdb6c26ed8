#!/usr/bin/env node
// @ts-nocheck
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { EMULATOR_HELP, NEWER_VERSIONS } from "./lib/sandbox/newer-emulator.mjs";

const USAGE = `usage: scripts/record-instructions.mjs --emulator PROGRAM [--rounds N] [--seed TEXT] [--sweep] [FILE]

Runs the instructions that func-vm supplies or mends on TON's emulator, and records each exit code, gas
and stack, at global version 12 and in "newer" at 13 to 15. FILE defaults to the records that func-vm's
tests replay. To replay another file, run
RECORDS=FILE cargo test --release -p func-vm --features bls --test emulator

${EMULATOR_HELP}
--rounds    how often each random family of cases is drawn (default 6)
--sweep     also run every opcode on many stacks, and random programs. That takes many minutes`;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    emulator: { type: "string" },
    rounds: { type: "string", default: "6" },
    seed: { type: "string", default: "1" },
    sweep: { type: "boolean" },
    help: { type: "boolean", short: "h" },
  },
});
if (flags.help || !flags.emulator || positionals.length > 1 || !/^\d+$/.test(flags.rounds)) {
  console.log(USAGE);
  process.exit(flags.help ? 0 : 2);
}

// Imported late, because these install the emulator.
const { core, Dice } = await import("./lib/sandbox/emulator.mjs");
const { CONFIG, record } = await import("./lib/sandbox/machine.mjs");
const { answersAt } = await import("./lib/sandbox/harness.mjs");
const { mendedCases } = await import("./lib/sandbox/mended-cases.mjs");
const sweeps = flags.sweep ? Object.values(await import("./lib/sandbox/sweep-cases.mjs")) : [];
const random = {};
for (const topic of ["dictionary", "curve", "edge"]) Object.assign(random, await import(`./lib/sandbox/${topic}-cases.mjs`));

const sources = [mendedCases(), ...sweeps.map((cases) => cases(new Dice(flags.seed)))];
for (const [name, cases] of Object.entries(random)) {
  // BLS is slow to replay in an unoptimised build.
  const rounds = Number(flags.rounds) / (name === "blsCases" ? 3 : 1);
  for (let round = 0; round < rounds; round++) sources.push(cases(new Dice(`${flags.seed}/${name}/${round}`)));
}
const lines = [{ config: CONFIG }];
for (const cases of sources) {
  for await (const testCase of cases) {
    const line = await record(testCase);
    if (line) lines.push(line);
  }
}

// To keep the file small, an answer that equals the record's own is an empty object.
const records = lines.slice(1);
const stackOf = ({ result }) => core.serializeTuple(core.parseTuple(core.Cell.fromBase64(result)));
const agree = (old, answer) => old.exit_code === answer.exit_code && old.gas === answer.gas && (old.result === answer.result || stackOf(old).equals(stackOf(answer)));
const differs = (line) => Object.values(line.newer ?? {}).some((answer) => answer.result);
for (const version of NEWER_VERSIONS.toReversed()) {
  // A sweep asks the versions between only about what has changed by the last.
  const asked = flags.sweep && version !== NEWER_VERSIONS.at(-1) ? records.filter(differs) : records;
  for (const [line, answer] of answersAt(flags.emulator, version, asked)) {
    line.newer = { ...line.newer, [version]: agree(line, answer) ? {} : answer };
  }
}

const [file = fileURLToPath(new URL("../func-vm/tests/emulator.jsonl", import.meta.url))] = positionals;
fs.writeFileSync(file, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
console.log(`${lines.length - 1} records in ${file}`);
