#!/usr/bin/env node
// Checks the sandbox's server against a client that is not ours: @ton/ton's TonClient deploys a wallet, pays,
// runs get-methods, and pages through history and blocks. That client checks the shape of every answer.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { load } from "./lib/packages.mjs";

const VERSION = "16.3.0";
const PAYMENTS = 12;
const PAGE = 5;

const ton = load("@ton/ton", VERSION);
const { keyPairFromSeed } = load("@ton/ton", VERSION, "@ton/crypto");
const { Address, TonClient, WalletContractV5R1, beginCell, internal, toNano } = ton;

const key = keyPairFromSeed(Buffer.alloc(32, 1));
const wallet = WalletContractV5R1.create({ workchain: 0, publicKey: key.publicKey });
const shop = new Address(0, Buffer.alloc(32, 2));

/**
 * The order that pays the shop for the `seqno`-th time.
 * @param {number} seqno
 * @param {Buffer} secretKey
 * @returns {object}
 */
function order(seqno, secretKey) {
  const messages = [internal({ to: shop, value: toNano("0.5"), bounce: false, body: `order ${seqno}` })];
  return { seqno, secretKey, messages, sendMode: 3 };
}

/**
 * Deploys the wallet with its first payment, and makes the others.
 * @param {any} client
 * @returns {Promise<void>}
 */
async function pay(client) {
  const opened = client.open(wallet);
  assert.equal(await client.isContractDeployed(wallet.address), false);
  for (let seqno = 0; seqno < PAYMENTS; seqno++) {
    assert.equal(await opened.getSeqno(), seqno);
    await opened.sendTransfer(order(seqno, key.secretKey));
  }
  assert.equal(await client.isContractDeployed(wallet.address), true);
  const missing = toNano("0.5") * BigInt(PAYMENTS) - (await client.getBalance(shop));
  assert.ok(missing >= 0n && missing < 1000n, `the shop lacks ${missing} nanotons, which is more than its rent`);

  await assert.rejects(opened.sendTransfer(order(0, key.secretKey)), (/** @type {any} */ error) => {
    assert.equal(error.response.status, 500);
    assert.match(error.response.data.error, /cannot apply external message to current state[^]*exitcode=133,/);
    return true;
  });
}

/**
 * An estimate with a wrong signature must tell what the real order then costs.
 * @param {any} client
 * @returns {Promise<void>}
 */
async function estimate(client) {
  const body = wallet.createTransfer(order(PAYMENTS, keyPairFromSeed(Buffer.alloc(32, 3)).secretKey));
  const request = { body, initCode: null, initData: null, ignoreSignature: true };
  const { source_fees: fees } = await client.estimateExternalMessageFee(wallet.address, request);
  await client.open(wallet).sendTransfer(order(PAYMENTS, key.secretKey));
  const [{ description }] = await client.getTransactions(wallet.address, { limit: 1 });
  assert.equal(BigInt(fees.gas_fee), description.computePhase.gasFees);
  assert.equal(BigInt(fees.fwd_fee), description.actionPhase.totalFwdFees);
}

/**
 * @param {any} client
 * @param {any} echo  the address of a contract that gives its arguments back
 * @returns {Promise<void>}
 */
async function runGetMethods(client, echo) {
  const [data, text] = [beginCell().storeUint(5, 8).endCell(), beginCell().storeStringTail("text").endCell()];
  const { stack } = await client.runMethod(echo, "mirror", [
    { type: "int", value: 2n ** 200n },
    { type: "cell", cell: data },
    { type: "slice", cell: text },
  ]);
  assert.equal(stack.readBigNumber(), -(2n ** 200n));
  assert.ok(stack.readCell().equals(data));
  assert.equal(stack.readString(), "text");
  const [next, storage] = stack.pop().items;
  assert.deepEqual([next, storage.beginParse().loadUint(32)], [2n ** 200n + 1n, 7]);
  assert.deepEqual(stack.pop().items, [2n ** 200n]);
  assert.equal((await client.runMethodWithError(echo, "absent")).exit_code, 11);
  assert.equal((await client.runMethodWithError(shop, "seqno")).exit_code, -13);
}

/**
 * @param {any} client
 * @returns {Promise<any[]>} the shop's transactions, oldest first
 */
async function readHistory(client) {
  /** @type {any[]} */
  const all = [];
  /** @type {{lt?: string, hash?: string}} */
  let from = {};
  for (;;) {
    const page = await client.getTransactions(shop, { limit: PAGE, archival: true, ...from });
    if (page.length === 0) break;
    assert.ok(page.length <= PAGE);
    all.push(...page);
    from = { lt: page.at(-1).lt.toString(), hash: page.at(-1).hash().toString("base64") };
  }
  all.reverse();
  const comments = all.map((it) => it.inMessage.body.beginParse().skip(32).loadStringTail());
  assert.deepEqual(comments, Array.from({ length: PAYMENTS + 1 }, (_, seqno) => `order ${seqno}`));
  all.slice(1).forEach((it, index) => assert.equal(it.prevTransactionLt, all[index].lt));
  return all;
}

/**
 * Finds the shop's last transaction by its message, and by walking back through the blocks.
 * @param {any} client
 * @param {any} last
 * @returns {Promise<void>}
 */
async function locate(client, last) {
  const name = [wallet.address, shop, last.inMessage.info.createdLt.toString()];
  assert.deepEqual((await client.tryLocateResultTx(...name)).hash(), last.hash());
  assert.equal((await client.tryLocateSourceTx(...name)).outMessages.get(0).info.createdLt.toString(), name[2]);

  const { initSeqno, latestSeqno } = await client.getMasterchainInfo();
  for (let seqno = latestSeqno; seqno >= initSeqno; seqno--) {
    const [shard] = await client.getWorkchainShards(seqno);
    const [found] = await client.getShardTransactions(shard.workchain, shard.seqno, shard.shard);
    if (!found) continue;
    assert.deepEqual((await client.getTransaction(found.account, found.lt, found.hash)).hash(), last.hash());
    return;
  }
  assert.fail("no block has a transaction");
}

const server = spawn("cargo", ["run", "--quiet", "--package", "func-node-tests", wallet.address.toRawString()], {
  cwd: fileURLToPath(new URL("..", import.meta.url)),
  stdio: ["pipe", "pipe", "inherit"],
});
try {
  const ended = once(server, "exit").then(() => [""]);
  const [line] = await Promise.race([once(createInterface(server.stdout), "line"), ended]);
  assert.ok(line, "the server did not start");
  const [url, echo] = line.split(" ");
  // The server is on this machine, whatever proxy the environment names.
  process.env.no_proxy = process.env.npm_config_no_proxy = "127.0.0.1";
  const client = new TonClient({ endpoint: `${url}/api/v2/jsonRPC` });
  await pay(client);
  await estimate(client);
  await runGetMethods(client, Address.parse(echo));
  const history = await readHistory(client);
  await locate(client, history.at(-1));
  console.log(`@ton/ton ${VERSION} deployed a wallet, paid ${history.length} times, and found each payment again`);
} finally {
  server.stdin.end();
}
