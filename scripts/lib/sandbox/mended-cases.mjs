// Cases for what tycho-vm has but gets wrong, and a sweep over all opcodes that finds such things.
import { chain, core, plainAddress } from "./emulator.mjs";
import { builder, cell, fromHex, NAN, slice } from "./machine.mjs";

const { beginCell, Cell } = core;

/** @typedef {import("./machine.mjs").Case} Case */

const SOME_CELL = beginCell().storeUint(0xabcdef, 24).storeRef(Cell.EMPTY).endCell();
const ADDRESS = beginCell().storeAddress(plainAddress(7)).endCell();
const TUPLE = { type: "tuple", items: [{ type: "int", value: 4n }, { type: "null" }] };

/** @type {() => Generator<Case>} */
export function* mendedCases() {
  for (const count of [0, 1, 3, 4]) yield ["ONLYX", "6B", 7, 8, 9, count];
  for (const count of [1, 8, 1024]) {
    for (const code of ["D741", "D742", "D745", "D746"]) yield ["SCHKBITS, SCHKREFS", code, slice(SOME_CELL), count];
    for (const code of ["D743", "D747"]) yield ["SCHKBITREFS", code, slice(SOME_CELL), 25, count];
  }
  for (const code of ["F940", "F941", "F942", "F943"]) {
    for (const value of [null, code < "F942" ? cell(SOME_CELL) : slice(SOME_CELL)]) {
      for (const bound of [0, -1, NAN]) yield ["CDATASIZE, SDATASIZE", code, value, bound];
    }
  }
  const [none, external] = [beginCell().storeUint(0, 2).endCell(), beginCell().storeUint(0b01_000000011_101, 14).endCell()];
  for (const code of ["FA42", "FA43", "FA44", "FA45", "FA46", "FA47"]) {
    for (const address of code < "FA44" ? [ADDRESS, none, external] : [ADDRESS]) {
      const tails = [address.asBuilder(), address.asBuilder().storeBit(0), address.asBuilder().storeRef(Cell.EMPTY)];
      for (const tail of tails) yield ["PARSEMSGADDR, REWRITESTDADDR", code, slice(tail.endCell())];
    }
  }
  for (const code of ["F83402", "F926", "F9"]) yield ["without operands", code];
  for (const code of ["6F90", "ED46", "F802", "F804", "F917", "F91800", "E3C0"]) yield ["invalid on TON", code, 1];
  for (const code of ["A0", "B7A904", "6FA3", "CF00", "F40E"]) yield ["too few operands", code, code === "6FA3" ? -1 : null];
  for (const code of ["D710", "D717"]) for (const value of [SOME_CELL, ADDRESS]) yield ["PLDUZ", code, slice(value)];
  for (const code of ["E3C1 7A", "E3E1 7A"]) {
    for (const value of [2, 5]) yield ["IFBITJMPREF", fromHex(code).asBuilder().storeRef(fromHex("77")).endCell(), value];
  }
  yield ["BLS_PUSHR", "F93031"];

  // NEWC ENDC, then n times NEWC STREF ENDC. The last step builds one more cell, and CDEPTH or DROP ends it.
  const lastSteps = ["D765", "C8CCC9 D765", "C8CC C8CD 30", "C8CC CF50 30", "C8CC F916 30", "70 6D 78 F417 30", "70 FB00"];
  for (const depth of [1023, 1024]) {
    for (const last of lastSteps) yield ["the deepest cell", `C8C9 01 93C8CCC9 E4 ${last}`, depth];
  }

  // The child divides, recovers a key, sets its data, or spins.
  for (const child of ["A904", "71 70 71 71 F912", "C8C9 ED54", "90 EA"]) {
    const start = (divisor) => [6, divisor, 2, slice(fromHex(child))];
    yield ["RUNVM", "DB402C 7A", ...start(3), cell(chain(1)), 3000];
    yield ["RUNVM", "DB4088 7A", ...start(0), 1000];
    yield ["RUNVM", "DB4108 7A", ...start(3), 2, 3000];
  }
  yield ["RUNVM", "DB4000", 0, slice(fromHex("90 EA"))];
  yield ["RUNVM", "DB4000", 0, slice(fromHex("F926 DB4000")), 2, slice(fromHex("DB4000"))];
}

/** The first bytes that more than a few instructions share. */
const FAMILIES = "10 11 12 13 4A 50 51 52 53 54 55 56 57 5E 5F 6C 6F A9 B6 B7 B7A9 B7B6 C7 CF D7 DB E3 ED F2 F4 F8 F834 F9 FA FB FF";

/** @type {() => Generator<Case>} every opcode, on stacks that are short, ill-typed or plausible */
export function* sweepCases() {
  const stacks = [
    ...[0, 1, 2, 3, 4, 5].map((depth) => Array(depth).fill(TUPLE)),
    ...[1, 2, 3].map((depth) => Array(depth).fill(null)),
    ...[[-1], [9, -1], [5, 4, 3, 2, 1], [slice(SOME_CELL), 8], [7, builder(SOME_CELL), 8], [cell(SOME_CELL)], [slice(ADDRESS), slice(SOME_CELL)]],
  ];
  for (const family of ["", ...FAMILIES.split(" ")]) {
    for (let byte = 0; byte < 256; byte++) {
      const opcode = family + byte.toString(16).toUpperCase().padStart(2, "0");
      const isRepetitive = /^(1[0-3]|4A|5[0-35-7EF]|6C|FF)$/.test(family) && byte % 37 > 1;
      if (isRepetitive) continue;
      const code = fromHex(`${opcode} 0000`).asBuilder().storeRef(Cell.EMPTY).storeRef(Cell.EMPTY).endCell();
      for (const stack of stacks) yield [`sweep ${opcode}`, code, ...stack];
      yield [`sweep ${opcode}`, opcode, 1, 2, 3];
    }
  }
}

/** @type {(dice: import("./emulator.mjs").Dice) => Generator<Case>} random bits as code, on random stacks */
export function* garbageCases(dice) {
  const int = () => dice.pick(0, 1, -1, 2, 8, 24, 255, 256, 257, 1023, dice.uint256(), -(2n ** 256n));
  const contents = () => dice.pick(SOME_CELL, ADDRESS, Cell.EMPTY, beginCell().storeBits(dice.bits(dice.below(1024))).endCell());
  const value = () => dice.pick(int, int, int, () => dice.pick(null, TUPLE), () => dice.pick(slice, slice, builder, cell)(contents()))();
  for (let left = 30_000; left > 0; left--) {
    const hex = dice.pick("", dice.pick("6F", "A9", "B6", "B7A9", "C7", "CF", "D7", "D7", "F4", "FA")) + dice.bytes(dice.pick(1, 1, 2, 8)).toString("hex");
    const code = fromHex(hex.toUpperCase()).asBuilder().storeRef(Cell.EMPTY).endCell();
    yield [`sweep ${hex.toUpperCase()}`, code, ...Array.from({ length: 5 }, value)];
  }
}
