#!/usr/bin/env node
// Signs random orders with npm's @ton/ton, and records their addresses and hashes, and a few mnemonics' keys.
// `cargo test -p func-network-tests recorded` then compares ours. Without options, this gives the
// committed orders.
import fs from "node:fs";
import { parseArgs } from "node:util";
import { load } from "./lib/packages.mjs";

const FILE = new URL("../tests/network/tests/network/recorded.jsonl", import.meta.url);

const { values: options } = parseArgs({
  options: { seed: { type: "string", default: "1" }, orders: { type: "string", default: "200" } },
});
const ton = load("@ton/ton", "16.3.0");
const crypto = load("@ton/ton", "16.3.0", "@ton/crypto");

let state = BigInt(options.seed);
/** @type {(limit: number) => number} */
const below = (limit) => {
  state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
  return Number(state >> 32n) % limit;
};
/** @type {<T>(items: T[]) => T} */
const pick = (items) => items[below(items.length)];

/**
 * A message in few words. Its address and body repeat the byte `fill`.
 * @typedef {[workchain: number, fill: number, value: string, bounce: boolean, bits: number, refs: number, deploys: boolean]} Message
 */

/** @returns {Message} */
function randomMessage() {
  const value = BigInt(below(2 ** 32)) << BigInt(pick([0, 0, 20, 88]));
  // A body of about 560 bits is the last that fits in the message's own cell.
  const bits = pick([0, 32, below(1024), 480 + below(160), 1023]);
  return [pick([0, 0, -1]), below(256), String(value), below(2) === 0, bits, pick([0, 0, 1, 2, 3, 4]), below(4) === 0];
}

/** @type {(message: Message) => any} */
function build([workchain, fill, value, bounce, bits, refs, deploys]) {
  const byte = (/** @type {number} */ number) => ton.beginCell().storeUint(number, 8).endCell();
  const body = ton.beginCell().storeBits(new ton.BitString(Buffer.alloc(128, fill), 0, bits));
  for (let index = 0; index < refs; index++) body.storeRef(byte(index));
  const to = new ton.Address(workchain, Buffer.alloc(32, fill));
  const init = deploys ? { code: byte(fill), data: byte(0) } : undefined;
  return ton.internal({ to, value: BigInt(value), bounce, body: body.endCell(), init });
}

/** @type {(index: number) => object} */
function randomOrder(index) {
  const [version, network, workchain] = [pick([3, 4, 5]), pick([-239, -3]), pick([0, 0, -1])];
  const fill = below(256);
  const { publicKey, secretKey } = crypto.keyPairFromSeed(Buffer.alloc(32, fill));
  const subwallet = pick([0, 0, below(2 ** 15)]);
  const walletId = { networkGlobalId: network, context: { workchain, walletVersion: "v5r1", subwalletNumber: subwallet } };
  const wallet =
    version === 5
      ? ton.WalletContractV5R1.create({ publicKey, workchain, walletId })
      : ton[version === 3 ? "WalletContractV3R2" : "WalletContractV4"].create({ publicKey, workchain });
  const count = version === 5 && index % 10 === 0 ? 5 + below(20) : below(5);
  const messages = Array.from({ length: count }, randomMessage);
  const [seqno, mode] = [pick([0, 1, below(2 ** 32)]), pick([2, 3, 3, 130])];
  // At seqno 0, @ton/ton lets an order live for ever, whatever it is told.
  const validUntil = seqno === 0 ? 2 ** 32 - 1 : 1 + below(2 ** 32 - 1);

  const body = wallet.createTransfer({ seqno, secretKey, timeout: validUntil, sendMode: mode, messages: messages.map(build) });
  const hashOf = (/** @type {any} */ init, /** @type {boolean} */ forceRef) => {
    const message = ton.storeMessage(ton.external({ to: wallet.address, init, body }), { forceRef });
    return ton.beginCell().store(message).endCell().hash().toString("hex");
  };
  return {
    wallet: [version, network, workchain, fill, version === 5 ? subwallet : 0],
    order: [seqno, validUntil, mode, messages],
    address: wallet.address.toRawString(),
    body: body.hash().toString("hex"),
    message: hashOf(seqno === 0 ? wallet.init : undefined, false),
    normalised: hashOf(undefined, true),
  };
}

/** @type {(password: string) => Promise<object>} */
async function newMnemonic(password) {
  const words = await crypto.mnemonicNew(24, password);
  const { publicKey } = await crypto.mnemonicToPrivateKey(words, password);
  return { words: words.join(" "), password, public: publicKey.toString("hex") };
}

const orders = Array.from({ length: Number(options.orders) }, (_, index) => randomOrder(index));
const mnemonics = [await newMnemonic(""), await newMnemonic("sésame")];
fs.writeFileSync(FILE, [...orders, ...mnemonics].map((record) => `${JSON.stringify(record)}\n`).join(""));
