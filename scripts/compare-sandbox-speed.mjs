#!/usr/bin/env node
// @ts-nocheck
import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const USAGE = `usage: scripts/compare-sandbox-speed.mjs

Runs the same jetton transfers on func-sandbox and on npm's @ton/sandbox, and prints how many each does in a
second of CPU time. The contracts are those of examples/jetton. Each figure is the best of 5 rounds, in which
the contenders take turns. For Rust it counts the whole process; for Node only the transfers, once it is warm.`;
if (process.argv.length > 2) {
  console.log(USAGE);
  process.exit(["-h", "--help"].includes(process.argv[2]) ? 0 : 2);
}

// Imported late, because this installs the emulator.
const { core, NOW, sandbox } = await import("./lib/sandbox/emulator.mjs");
const { Address, Cell, contractAddress, loadStateInit, toNano } = core;

/**
 * @typedef {Record<"alice" | "bob" | "wallet" | "minter" | "mint" | "transfer" | "gas", string>} Workload
 * @typedef {{name: string, transfers: number, seconds: (transfers: number) => Promise<number>}} Contender
 */

/** @type {(profile: string) => string} the path of examples/jetton/examples/transfers.rs, built */
function build(profile) {
  const cwd = fileURLToPath(new URL("..", import.meta.url));
  // Cargo's own defaults, which a user's tests have, and not this workspace's slower and better ones.
  const env = { ...process.env, CARGO_PROFILE_RELEASE_LTO: "false", CARGO_PROFILE_RELEASE_CODEGEN_UNITS: "16" };
  const flags = ["build", "--quiet", "--profile", profile, "-p", "jetton", "--example", "transfers", "--message-format=json"];
  const messages = execFileSync("cargo", flags, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: 2 ** 28 });
  return messages.trim().split("\n").map((line) => JSON.parse(line).executable).findLast(Boolean);
}

/** @type {(name: string, transfers: number, binary: string, ...flags: string[]) => Contender} */
const rust = (name, transfers, binary, ...flags) => ({
  name,
  transfers,
  async seconds(count) {
    const command = ["-c", 'TIMEFORMAT="%U %S"; time "$0" "$@"', binary, String(count), ...flags];
    const timed = spawnSync("bash", command, { encoding: "utf8" });
    if (timed.status !== 0) throw new Error(timed.stderr);
    return timed.stderr.trim().split(" ").reduce((sum, part) => sum + Number(part), 0);
  },
});

/** @type {(workload: Workload) => Promise<Contender>} */
async function node(workload) {
  const [alice, bob, wallet] = [workload.alice, workload.bob, workload.wallet].map((text) => Address.parse(text));
  const [minter, mint, transfer] = [workload.minter, workload.mint, workload.transfer].map((text) => Cell.fromBase64(text));
  const chain = await sandbox.Blockchain.create();
  chain.now = NOW;
  for (const address of [alice, bob]) {
    const user = sandbox.createShardAccount({ address, code: Cell.EMPTY, data: Cell.EMPTY, balance: toNano(1_000_000) });
    await chain.setShardAccount(address, user);
  }
  const send = (to, body, stateInit) => chain.sendMessage(sandbox.internal({ from: alice, to, value: toNano(1), body, stateInit }));
  const stateInit = loadStateInit(minter.asSlice());
  await send(contractAddress(0, stateInit), mint, stateInit);

  const seconds = async (count) => {
    const start = process.cpuUsage();
    let transactions;
    for (let i = 0; i < count; i++) ({ transactions } = await send(wallet, transfer));
    const { user, system } = process.cpuUsage(start);
    const gas = transactions.map(({ description }) => description.computePhase.gasUsed).join(",");
    if (gas !== workload.gas) throw new Error(`a transfer's transactions use ${gas} gas, but ours ${workload.gas}`);
    return (user + system) / 1e6;
  };
  await seconds(50);
  return { name: "@ton/sandbox 0.41", transfers: 100, seconds };
}

const [release, dev] = [build("release"), build("dev")];
const printed = execFileSync(release, ["2"], { encoding: "utf8" });
const workload = Object.fromEntries(printed.trim().split("\n").map((line) => line.split(" ")));
const contenders = [
  await node(workload),
  rust("func-sandbox, unoptimised", 1000, dev),
  rust("func-sandbox, unoptimised, with every hash", 1000, dev, "--hashes"),
  rust("func-sandbox, release", 10_000, release),
];
const rates = contenders.map(() => 0);
for (let round = 0; round < 5; round++) {
  for (const [index, { transfers, seconds }] of contenders.entries()) {
    rates[index] = Math.max(rates[index], transfers / (await seconds(transfers)));
  }
}
console.log(`transfers per CPU second; each is ${workload.gas.split(",").length} transactions`);
for (const [index, { name }] of contenders.entries()) {
  console.log(`${name.padEnd(44)}${rates[index].toFixed(0).padStart(7)}${(rates[index] / rates[0]).toFixed(1).padStart(8)}x`);
}
