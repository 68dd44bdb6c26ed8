#!/usr/bin/env node
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const USAGE = `usage: scripts/record-instructions.mjs [--rounds N] [--seed TEXT] [--sweep] [FILE]

Runs the instructions that func-vm supplies or mends on TON's emulator, and records each exit code, gas
and stack. FILE defaults to the records that func-vm's tests replay. To replay another file, run
RECORDS=FILE cargo test --release -p func-vm --features bls --test emulator

--rounds  how often each random family of cases is drawn (default 6)
--sweep   also run every opcode on many stacks, and random programs. That takes minutes`;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "6" },
    seed: { type: "string", default: "1" },
    sweep: { type: "boolean" },
    help: { type: "boolean", short: "h" },
  },
});
if (flags.help || positionals.length > 1 || !/^\d+$/.test(flags.rounds)) {
  console.log(USAGE);
  process.exit(flags.help ? 0 : 2);
}

// Imported late, because these install the emulator.
const { Dice } = await import("./lib/sandbox/emulator.mjs");
const { CONFIG, record } = await import("./lib/sandbox/machine.mjs");
const { mendedCases } = await import("./lib/sandbox/mended-cases.mjs");
const sweeps = flags.sweep ? Object.values(await import("./lib/sandbox/sweep-cases.mjs")) : [];
const random = { ...(await import("./lib/sandbox/dictionary-cases.mjs")), ...(await import("./lib/sandbox/curve-cases.mjs")) };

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

const [file = fileURLToPath(new URL("../func-vm/tests/emulator.jsonl", import.meta.url))] = positionals;
fs.writeFileSync(file, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
console.log(`${lines.length - 1} records in ${file}`);
