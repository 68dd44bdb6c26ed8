// @ts-nocheck
// Cells for func-sandbox/tests/contracts/puppet.fc: its account, its orders and the messages that carry them.
import fs from "node:fs";
import { compile, LATEST } from "../official.mjs";
import { core, NOW, plainAddress } from "./emulator.mjs";

const { beginCell, Cell, Dictionary, storeShardAccount, storeStateInit, toNano } = core;

/**
 * @typedef {import("@ton/core").Address} Address
 * @typedef {import("@ton/core").Builder} Builder
 * @typedef {import("@ton/core").Cell} Cell
 * @typedef {import("@ton/core").StateInit} StateInit
 */

const source = fs.readFileSync(new URL("../../../func-sandbox/tests/contracts/puppet.fc", import.meta.url), "utf8");
const compiled = await compile(source, LATEST);
if (compiled.error) throw new Error(compiled.error);
export const CODE = Cell.fromBase64(compiled.boc);

/** @type {(cells: number, bits?: number) => Cell} a shallow tree of exactly this many distinct cells */
export function tree(cells, bits = 24) {
  /** @type {(index: number) => Cell} */
  const node = (index) => {
    const cell = beginCell().storeUint(index, bits);
    for (let child = 4 * index + 1; child < Math.min(cells, 4 * index + 5); child++) cell.storeRef(node(child));
    return cell.endCell();
  };
  return node(0);
}

/** @type {(order?: {accept?: boolean, exit?: number, actions?: Builder[], data?: Cell}) => Cell} */
export function order({ accept = true, exit = 0, actions = [], data } = {}) {
  const list = actions.reduce((list, action) => beginCell().storeRef(list).storeBuilder(action).endCell(), Cell.EMPTY);
  return beginCell().storeBit(accept).storeUint(exit, 8).storeMaybeRef(actions.length ? list : null).storeMaybeRef(data).endCell();
}

/** @type {(amounts: bigint[]) => import("@ton/core").Dictionary<number, bigint>} the currencies 1, 2 and so on */
function currencies(amounts) {
  const dictionary = Dictionary.empty(Dictionary.Keys.Uint(32), Dictionary.Values.BigVarUint(5));
  amounts.forEach((amount, index) => dictionary.set(index + 1, amount));
  return dictionary;
}

/** @type {(header: Builder, init: StateInit | undefined, body: Cell) => Cell} */
function withContent(header, init, body) {
  if (init) header.storeUint(0b11, 2).storeRef(beginCell().store(storeStateInit(init)));
  else header.storeBit(0);
  return header.storeBit(1).storeRef(body).endCell();
}

/**
 * @param {{from?: Address, to?: Address, ton?: string, extra?: bigint[], bounce?: boolean, flags?: number, init?: StateInit, body?: Cell}} message
 * @returns {Cell}
 */
export function internal({ from, to = plainAddress(7), ton = "0.1", extra = [], bounce = true, flags = 0, init, body = Cell.EMPTY }) {
  const header = beginCell().storeUint(bounce ? 0b0110 : 0b0100, 4).storeAddress(from).storeAddress(to);
  header.storeCoins(toNano(ton)).storeDict(currencies(extra)).storeCoins(flags).storeCoins(1234).storeUint(0, 64 + 32);
  return withContent(header, init, body);
}

/** @type {(message: {to: Address, init?: StateInit, body: Cell}) => Cell} */
export const external = ({ to, init, body }) =>
  withContent(beginCell().storeUint(0b10_00, 4).storeAddress(to).storeCoins(0), init, body);

/** @type {(mode: number, message?: Cell) => Builder} */
export const send = (mode, message = internal({})) => beginCell().storeUint(0x0ec3c86d, 32).storeUint(mode, 8).storeRef(message);
/** @type {(mode: number, ton: string) => Builder} */
export const reserve = (mode, ton) => beginCell().storeUint(0x36e6b809, 32).storeUint(mode, 8).storeCoins(toNano(ton)).storeBit(0);
/** @type {(code: Cell) => Builder} */
export const setCode = (code) => beginCell().storeUint(0xad4de08e, 32).storeRef(code);
/** @type {(mode: number, library: Cell) => Builder} */
export const setLibrary = (mode, library) => beginCell().storeUint(0x26fa1dd4, 32).storeUint(mode, 7).storeBit(1).storeRef(library);

/**
 * A ShardAccount. Its recorded size is made up, and is large if it has `years` of rent to pay.
 * @param {Address} address
 * @param {{ton?: string, extra?: bigint[], code?: Cell | null, data?: Cell, state?: object | null, years?: number}} account
 * @returns {Cell}
 */
export function account(address, { ton = "10", extra = [], code = CODE, data = Cell.EMPTY, state, years = 0 }) {
  const balance = { coins: toNano(ton), other: currencies(extra) };
  const used = years ? { cells: 1000n, bits: 100_000n } : { cells: 12n, bits: 2000n };
  const storage = { lastTransLt: 0n, balance, state: state ?? { type: "active", state: { code, data } } };
  const storageStats = { used, storageExtra: null, lastPaid: NOW - years * 365 * 86_400 };
  const existing = state === null ? undefined : { addr: address, storageStats, storage };
  return beginCell().store(storeShardAccount({ account: existing, lastTransactionHash: 0n, lastTransactionLt: 0n })).endCell();
}
