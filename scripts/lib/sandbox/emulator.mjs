// @ts-nocheck
// TON's official emulator, as npm's @ton/sandbox ships it, and helpers for making its input.
import { createHash } from "node:crypto";
import { load } from "../packages.mjs";

/** @type {(module: string) => any} */
const part = (module) => load("@ton/sandbox", "0.41.0", module);
export const sandbox = part("@ton/sandbox");
export const core = part("@ton/core");
const { Address, beginCell, BitString, Cell, Dictionary } = core;

/** @typedef {import("@ton/core").Cell} Cell */

export const NOW = 1_800_000_000;

/** @type {(cell: Cell) => string} */
export const base64 = (cell) => cell.toBoc({ idx: false, crc32: false }).toString("base64");

/** @type {(byte: number, workchain?: number) => import("@ton/core").Address} */
export const plainAddress = (byte, workchain = 0) => new Address(workchain, Buffer.alloc(32, byte));

/** @type {(depth: number, tag?: number) => Cell} a chain of distinct cells */
export function chain(depth, tag = 0) {
  let cell = beginCell().storeUint(tag, 8).endCell();
  for (let i = 0; i < depth; i++) cell = beginCell().storeRef(cell).endCell();
  return cell;
}

/**
 * The emulator's own configuration, which is a real one, with some parameters replaced.
 * @param {Record<number, Cell>} [changes]
 * @param {boolean} [whole]  also keep the parameters that no transaction reads
 * @returns {string} a base64 BOC
 */
export function configWith(changes = {}, whole = false) {
  const READ = [0, 8, 12, 18, 19, 20, 21, 24, 25];
  const root = Cell.fromBase64(sandbox.defaultConfig);
  const config = Dictionary.loadDirect(Dictionary.Keys.Int(32), Dictionary.Values.Cell(), root);
  for (const number of config.keys()) if (!whole && !READ.includes(number)) config.delete(number);
  if (!whole) config.set(31, beginCell().storeBit(0).endCell());
  for (const [number, value] of Object.entries(changes)) config.set(Number(number), value);
  return base64(beginCell().storeDictDirect(config).endCell());
}

/** @type {(version: number, capabilities?: number) => Cell} parameter 8 */
export const versionParameter = (version, capabilities = 494) => beginCell().storeUint(0xc4, 8).storeUint(version, 32).storeUint(capabilities, 64).endCell();

/** Seeded random choices. */
export class Dice {
  #seed;
  #draws = 0;

  /** @param {string} seed */
  constructor(seed) {
    this.#seed = seed;
  }

  /** @type {(length: number) => Buffer} */
  bytes(length) {
    return createHash("shake256", { outputLength: length }).update(`${this.#seed}/${this.#draws++}`).digest();
  }

  /** @type {(bound: number) => number} */
  below(bound) {
    return this.bytes(4).readUInt32BE() % bound;
  }

  /** @type {<T extends unknown[]>(...choices: T) => T[number]} */
  pick(...choices) {
    return choices[this.below(choices.length)];
  }

  /** @returns {bigint} */
  uint256() {
    return BigInt(`0x${this.bytes(32).toString("hex")}`);
  }

  /** @type {(length: number) => import("@ton/core").BitString} */
  bits(length) {
    return new BitString(this.bytes(128), 0, length);
  }
}
