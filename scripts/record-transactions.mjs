#!/usr/bin/env node
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const USAGE = `usage: scripts/record-transactions.mjs [--large FILE]

Runs transactions on TON's emulator, and writes the records that func-sandbox's tests replay.

--large   writes to FILE instead, adds the default size limits under a whole real configuration, and
          keeps each transaction besides its hash. To replay it, run
          cargo run --release -p func-sandbox --example replay -- FILE`;

const { values: flags } = parseArgs({ options: { large: { type: "string" }, help: { type: "boolean", short: "h" } } });
if (flags.help) {
  console.log(USAGE);
  process.exit(0);
}

// Imported late, because these install the emulator.
const { base64, core, NOW, sandbox } = await import("./lib/sandbox/emulator.mjs");
const { groups } = await import("./lib/sandbox/transaction-cases.mjs");
const { beginCell, Cell, Dictionary } = core;
const [LT, SEED] = [1_000_000, Buffer.alloc(32, 5)];

/**
 * @param {string} config
 * @param {import("./lib/sandbox/transaction-cases.mjs").Case} testCase
 * @returns {Promise<object>} what a record expects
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
  const { result } = await running.catch((cause) => Promise.reject(new Error(`the emulator failed on "${name}"`, { cause })));
  if (result.success) {
    const hash = Cell.fromBase64(result.transaction).hash().toString("hex");
    return { outcome: "transaction", hash, ...(flags.large && { transaction: result.transaction, account: result.shardAccount }) };
  }
  if (!/not accepted|message rejected/.test(result.error)) throw new Error(`${name}: ${result.error}`);
  return { outcome: "rejected", exit_code: result.vmResults?.vmExitCode ?? null };
}

const executor = await sandbox.Executor.create();
const lines = [];
for (const { kind, config, cases } of groups(Boolean(flags.large))) {
  lines.push({ config });
  for (const testCase of cases) {
    const { name, account, message, tick_tock, libraries = [] } = testCase;
    lines.push({
      ...{ kind, name: `${kind}/${name}`, account: base64(account), message: message && base64(message), tick_tock },
      ...{ now: NOW, lt: LT, seed: SEED.toString("hex"), libraries: libraries.map(base64) },
      expected: await emulate(config, testCase),
    });
  }
}
const file = flags.large ?? fileURLToPath(new URL("../func-sandbox/tests/emulator.jsonl", import.meta.url));
fs.writeFileSync(file, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
console.log(`${lines.filter((line) => line.kind).length} records in ${file}`);
