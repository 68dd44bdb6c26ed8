#!/usr/bin/env node
// @ts-nocheck
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { ask, EMULATOR_HELP, NEWER_VERSIONS } from "./lib/sandbox/newer-emulator.mjs";

const USAGE = `usage: scripts/record-transactions.mjs --emulator PROGRAM [--large FILE]

Runs transactions on TON's emulator at global versions 12 to 15, and writes the records that
func-sandbox's tests replay.

${EMULATOR_HELP}
--large     writes to FILE instead, adds random actions and the default size limits under a whole real
            configuration, and keeps each transaction besides its hash. To replay it, run
            cargo run --release -p func-sandbox --example replay -- FILE`;

const { values: flags } = parseArgs({
  options: { emulator: { type: "string" }, large: { type: "string" }, help: { type: "boolean", short: "h" } },
});
if (flags.help || !flags.emulator) {
  console.log(USAGE);
  process.exit(flags.help ? 0 : 2);
}

// Imported late, because these install the emulator.
const { base64, core, NOW, sandbox } = await import("./lib/sandbox/emulator.mjs");
const { groups } = await import("./lib/sandbox/transaction-cases.mjs");
const { beginCell, Cell, Dictionary } = core;
const [LT, SEED] = [1_000_000, Buffer.alloc(32, 5)];

/**
 * @param {string} config
 * @param {import("./lib/sandbox/transaction-cases.mjs").Case} testCase
 * @returns {Promise<object | undefined>} what a record expects, unless the emulator itself fails
 */
async function emulate(config, { name, account, message, tick_tock, libraries = [] }) {
  const published = Dictionary.empty(Dictionary.Keys.Buffer(32), Dictionary.Values.Cell());
  // Given no libraries at all, an executor would keep those of its last run.
  for (const library of [Cell.EMPTY, ...libraries]) published.set(library.hash(), library);
  const request = {
    ...{ config, libs: beginCell().storeDictDirect(published).endCell(), shardAccount: base64(account) },
    ...{ now: NOW, lt: BigInt(LT), randomSeed: SEED, verbosity: "short", ignoreChksig: false, debugEnabled: false },
  };
  const running = message ? executor.runTransaction({ ...request, message }) : executor.runTickTock({ ...request, which: tick_tock });
  const { result } = await running.catch(() => ({}));
  if (!result) {
    console.error(`left out "${name}", on which the emulator failed`);
    executor = await sandbox.Executor.create();
    return undefined;
  }
  if (result.success) {
    const hash = Cell.fromBase64(result.transaction).hash().toString("hex");
    return { outcome: "transaction", hash, transaction: result.transaction, account: result.shardAccount };
  }
  if (!/not accepted|message rejected/.test(result.error)) throw new Error(`${name}: ${result.error}`);
  return { outcome: "rejected", exit_code: result.vmResults?.vmExitCode ?? null };
}

let executor = await sandbox.Executor.create();
const lines = [];
for (const version of [12, ...NEWER_VERSIONS]) {
  for (const { kind, config, cases } of groups(version, Boolean(flags.large))) {
    let records = cases.map(({ name, account, message, tick_tock, libraries = [] }) => ({
      ...{ kind, name: `${version}/${kind}/${name}`, account: base64(account), message: message && base64(message), tick_tock },
      ...{ now: NOW, lt: LT, seed: SEED.toString("hex"), libraries: libraries.map(base64) },
    }));
    if (version > 12) records = ask(flags.emulator, [{ config }, ...records]).slice(1);
    else for (const [index, record] of records.entries()) record.expected = await emulate(config, cases[index]);
    const brief = (record) => ({ ...record, expected: { ...record.expected, transaction: undefined, account: undefined } });
    lines.push({ config }, ...records.filter((record) => record.expected).map((record) => (flags.large ? record : brief(record))));
  }
}
const file = flags.large ?? fileURLToPath(new URL("../func-sandbox/tests/emulator.jsonl", import.meta.url));
fs.writeFileSync(file, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
console.log(`${lines.filter((line) => line.kind).length} records in ${file}`);
