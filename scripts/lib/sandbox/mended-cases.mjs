// @ts-nocheck
// Cases for what tycho-vm has but gets wrong. The sweep finds such things.
import { chain, core, plainAddress } from "./emulator.mjs";
import { builder, cell, fromHex, NAN, slice } from "./machine.mjs";

const { beginCell, Cell, Dictionary, storeMessageRelaxed } = core;

/** @typedef {import("./machine.mjs").Case} Case */

export const SOME_CELL = beginCell().storeUint(0xabcdef, 24).storeRef(Cell.EMPTY).endCell();
export const ADDRESS = beginCell().storeAddress(plainAddress(7)).endCell();

/** @type {(holdsCells: boolean) => import("./machine.mjs").Operand} a dictionary with the 8-bit keys 3, 5 and 200 */
export function smallDictionary(holdsCells) {
  const entries = Dictionary.empty(Dictionary.Keys.Uint(8), holdsCells ? Dictionary.Values.Cell() : Dictionary.Values.Uint(8));
  for (const key of [3, 5, 200]) entries.set(key, holdsCells ? SOME_CELL : 0x77);
  return cell(beginCell().storeDictDirect(entries).endCell());
}

/** @type {(workchain: number | null, body: import("@ton/core").Cell, init?: object) => import("./machine.mjs").Operand} null makes a log entry */
export function outgoingMessage(workchain, body, init) {
  const fields = { ihrDisabled: true, bounce: true, bounced: false, value: { coins: 5n }, ihrFee: 0n, forwardFee: 0n, createdLt: 0n, createdAt: 0 };
  const info = workchain === null ? { ...fields, type: "external-out" } : { ...fields, type: "internal", dest: plainAddress(7, workchain) };
  return cell(beginCell().store(storeMessageRelaxed({ info, init, body })).endCell());
}

/** @type {() => Generator<Case>} */
export function* mendedCases() {
  for (const count of [0, 1, 3, 4]) yield ["ONLYX", "6B", 7, 8, 9, count];
  for (const code of ["61", "63", "64"]) for (const count of [1, 300]) yield ["ROLLX, BLKSWX, REVX", code, 7, 8, 0, count];
  for (const code of "60 61 62 63 64 65 67 69 6A 6B".split(" ")) {
    for (const below of [1, null, -1]) for (const count of [2 ** 26, 2 ** 30]) yield ["a large count", code, 7, below, count];
  }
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
  for (const target of [builder(Cell.EMPTY), builder(beginCell().storeUint(0, 1020).endCell())]) {
    for (const code of ["CB07", "CF0D07"]) yield ["STU", code, -1, target];
    for (const code of ["CF03", "CF07"]) yield ["STUXR", code, target, -1, 8];
    for (const code of ["FA02", "FA03"]) for (const coins of [-1, 2n ** 120n]) yield ["STGRAMS", code, target, coins];
  }
  for (const code of ["F414", "F416", "F45A", "F45B", "F466"]) {
    for (const key of [-1, 200, 256]) yield ["a key out of range", code, slice(SOME_CELL), key, smallDictionary(false), 8];
  }
  for (const code of ["F492", "F494", "F49E"]) yield ["DICTREMMIN, DICTREMMAX", code, smallDictionary(false), 8];
  yield ["SENDMSG", "FB08 ED45 F82E 6F16", outgoingMessage(0, SOME_CELL), 1];
  yield ["SENDMSG", "FB08", cell(SOME_CELL), 1];
  for (const code of ["FA48", "FA50"]) yield ["LDSTDADDR", code, slice(external)];
  yield ["LSHIFT of 0", "AC", 0, 300];
  yield ["BLS_G2_MAP", "F93026", Buffer.alloc(96)];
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
