// Random cases at the edges of instructions, where tycho-vm or the global versions differ.
import { core, plainAddress } from "./emulator.mjs";
import { builder, cell, NAN } from "./machine.mjs";
import { oddMessage, unlessTooLarge } from "./odd-actions.mjs";

/**
 * @typedef {import("./emulator.mjs").Dice} Dice
 * @typedef {import("./machine.mjs").Case} Case
 */

/** @type {(dice: Dice) => Generator<Case>} */
export function* estimateCases(dice) {
  for (let left = 8; left > 0; left--) {
    const message = unlessTooLarge(() => oddMessage(dice, plainAddress(0)));
    if (message) yield ["SENDMSG", "FB08 ED45", cell(message), dice.pick(0, 1, 64, 128, 1024)];
  }
}

/** @type {(dice: Dice) => Generator<Case>} */
export function* shiftCases(dice) {
  const value = () => dice.pick(NAN, NAN, 0, 0, -1, 5);
  const count = () => dice.pick(NAN, -1, 0, 12, 13, 52, 256, 257, 260, 312, 1024, 2n ** 32n);
  for (const code of "AC AD AE A924 A925 A92C A9A0 A9A4 A9C4 A9CC".split(" ")) {
    yield ["a shift", dice.pick("", "B7") + code, value(), value(), value(), count()];
  }
  for (const code of ["AA", "AB", "A934", "A9B4", "A9D4"]) yield ["a constant shift", code + dice.pick("00", "0C", "33"), value(), value()];
  for (const code of ["B0", "B1"]) yield ["AND, OR", dice.pick("", "B7") + code, NAN, dice.pick(0, -1)];
}

/** @type {(dice: Dice) => Generator<Case>} */
export function* feeCases(dice) {
  const size = () => dice.pick(NAN, 0, 1000, 2n ** 32n, 2n ** 63n - 1n, 2n ** 63n - 1n, 2n ** 63n);
  for (const code of ["F836", "F837", "F838", "F83B", "F83C"]) yield ["a fee", code, size(), size(), size(), dice.pick(0, -1)];
}

/** @type {(dice: Dice) => Generator<Case>} a register is saved in a continuation twice */
export function* savedRegisterCases(dice) {
  // The second value is a register, as it should be, or else an integer.
  const [register, second] = [dice.pick(2, 4, 7), dice.below(4) ? undefined : "75"];
  const [push, mask] = [`ED4${register}`, (1 << register).toString(16).padStart(2, "0")];
  for (const code of ["ED7", "ED8"]) yield ["SETRETCTR, SETALTCTR", `${push} ${code}${register} ${second ?? push} ${code}${register}`];
  for (const code of ["EDA", "EDB"]) yield ["SAVECTR, SAVEALTCTR", `${code}${register}`.repeat(2)];
  for (const code of [`ED6${register}`, `7${register} EDE2`, `EDE3${mask}`, `8100${mask} EDE4`]) {
    yield ["SETCONTCTR", `${second ?? push} ${push} 90 ${code} ${code} 30 70 6B`];
  }
}

/** @type {(dice: Dice) => Generator<Case>} */
export function* oddOperandCases(dice) {
  const target = builder(core.beginCell().storeUint(0, dice.pick(0, 1020)).endCell());
  for (const code of ["CA3F", "CB3F", "CF0C3F"]) yield ["storing NaN", code, NAN, target];
  yield ["STOPTSTDADDRQ", "FA55 6C21", 5, target];
  yield ["CONFIGPARAM", dice.pick("F832", "F833"), dice.pick(NAN, 2n ** 31n)];
  yield ["RAWRESERVE", "FB02", dice.pick(NAN, 2n ** 120n), dice.pick(0, 32)];
  yield ["NaN for a count", dice.pick("60", "6F80", "D700", "DB3A", "F2F0", "F40E", "FB00"), null, 1, 1, NAN];
  const signature = Buffer.alloc(64);
  signature[0] = dice.below(2);
  yield ["a trivial key", "F910", dice.pick(3, NAN), signature, signature[0] ? 2n ** 248n : 0];
  const X_OF_GENERATOR = 0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798n;
  yield ["ECRECOVER", "F912", 1, dice.pick(27, 28, 29), X_OF_GENERATOR, 2];
}
