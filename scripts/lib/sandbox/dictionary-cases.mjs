// @ts-nocheck
// Cases for the prefix dictionaries and sub-dictionaries.
import { core } from "./emulator.mjs";
import { cell, evaluate, fromHex, NAN, slice } from "./machine.mjs";

const { beginCell, Dictionary } = core;

/**
 * @typedef {import("./emulator.mjs").Dice} Dice
 * @typedef {import("./machine.mjs").Case} Case
 */

/** @type {(dice: Dice, length: number) => import("@ton/core").Cell} often a run of one bit, which has a label of its own */
function key(dice, length) {
  const bits = beginCell();
  const run = dice.pick(0, 0, dice.below(length + 1));
  for (let i = 0; i < length; i++) bits.storeBit(i < run || dice.below(2));
  return bits.endCell();
}

/** @type {(dice: Dice) => import("./machine.mjs").Operand} */
const brokenDictionary = (dice) => cell(beginCell().storeBits(dice.bits(dice.below(9))).endCell());

/** @type {(dice: Dice) => AsyncGenerator<Case>} */
export async function* prefixDictionaryCases(dice) {
  const keyBits = dice.pick(4, 6, 12, 40, 1023);
  const someKey = () => key(dice, dice.below(Math.min(keyBits, 40) + 2));
  const value = () => slice(fromHex(`7${dice.below(10)}`)); // PUSHINT, for the instructions that run it
  const keys = Array.from({ length: dice.pick(0, 1, 3, 6, 6) }, someKey);
  let dictionary = null;
  for (const key of keys) [dictionary] = await evaluate("F470", value(), slice(key), dictionary, keyBits);
  if (dice.below(10) === 0) dictionary = brokenDictionary(dice);

  const probe = () => {
    const known = dice.pick(someKey(), ...keys);
    const longer = beginCell().storeBits(known.bits).storeBits(dice.bits(3)).storeRef(known).endCell();
    const shorter = beginCell().storeBits(known.bits.substring(0, known.bits.length >> 1)).endCell();
    return slice(dice.pick(known, known, longer, shorter, someKey()));
  };
  for (const [name, code] of Object.entries({ SET: "F470", REPLACE: "F471", ADD: "F472" })) {
    yield [`PFXDICT${name}`, code, value(), probe(), dictionary, keyBits];
  }
  for (const [name, code] of Object.entries({ DEL: "F473", GETQ: "F4A8", GET: "F4A9", GETJMP: "F4AA", GETEXEC: "F4AB" })) {
    yield [`PFXDICT${name}`, `${code} 7A`, probe(), dictionary, keyBits];
  }
  if (dictionary?.cell) {
    const code = beginCell().storeUint(0xf4ac00 | keyBits, 24).storeRef(dictionary.cell).storeUint(0x7a, 8);
    yield ["PFXDICTSWITCH", code.endCell(), probe()];
  }
}

/** @type {(dice: Dice) => AsyncGenerator<Case>} */
export async function* subdictionaryCases(dice) {
  const keyBits = dice.pick(3, 8, 8, 32, 257);
  const entries = Dictionary.empty(Dictionary.Keys.BitString(keyBits), Dictionary.Values.Uint(8));
  const keys = Array.from({ length: dice.pick(0, 1, 4, 7, 7) }, () => key(dice, keyBits));
  for (const key of keys) entries.set(key.bits, dice.below(256));
  const root = keys.length ? cell(beginCell().storeDictDirect(entries).endCell()) : null;
  const dictionary = dice.below(10) ? root : brokenDictionary(dice);

  const forms = { GET: "F4B1", IGET: "F4B2", UGET: "F4B3", RPGET: "F4B5", IRPGET: "F4B6", URPGET: "F4B7" };
  for (const [name, code] of Object.entries(forms)) {
    const length = dice.pick(0, 1, 2, 3, keyBits, dice.below(keyBits + 2));
    const bits = dice.pick(key(dice, dice.below(keyBits)), ...keys);
    const taken = Math.min(length, bits.bits.length, 256);
    const number = name[0] === "I" ? bits.asSlice().loadIntBig(taken) : bits.asSlice().loadUintBig(taken);
    const prefix = "IU".includes(name[0]) ? dice.pick(number, number, number, number, -1, 300, NAN) : slice(bits);
    yield [`SUBDICT${name}`, code, prefix, length, dictionary, keyBits];
  }
}
