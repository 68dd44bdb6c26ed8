// @ts-nocheck
// Many cases for every opcode, to find where tycho-vm differs from TON's VM.
import { chain, core } from "./emulator.mjs";
import { builder, cell, fromHex, NAN, record, slice } from "./machine.mjs";
import { ADDRESS, outgoingMessage, smallDictionary, SOME_CELL } from "./mended-cases.mjs";

const { beginCell, Cell } = core;

/**
 * @typedef {import("./emulator.mjs").Dice} Dice
 * @typedef {import("./machine.mjs").Case} Case
 */

const TUPLE = { type: "tuple", items: [{ type: "int", value: 4n }, { type: "null" }] };

/** The first bytes that more than a few instructions share. */
const FAMILIES = "10 11 12 13 4A 50 51 52 53 54 55 56 57 5E 5F 6C 6F A9 B6 B7 B7A9 B7B6 C7 CF D7 DB E3 ED F2 F4 F8 F834 F9 FA FB FF";

/** Every opcode, but only a few of each family that differs in just a number. */
const OPCODES = ["", ...FAMILIES.split(" ")].flatMap((family) => {
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  const isRepetitive = /^(1[0-3]|4A|5[0-35-7EF]|6C|FF)$/.test(family);
  return bytes.filter((byte) => !isRepetitive || byte % 37 < 2).map((byte) => family + byte.toString(16).toUpperCase().padStart(2, "0"));
});

/** @type {(hex: string) => import("@ton/core").Cell} code that has the references which an instruction may need */
const withReferences = (hex) => fromHex(hex).asBuilder().storeRef(Cell.EMPTY).storeRef(Cell.EMPTY).endCell();

/** @type {(dice: Dice) => Record<string, () => import("./machine.mjs").Operand>} makers of operands, by a letter for their type */
function operandMakers(dice) {
  const contents = () => {
    const random = beginCell().storeBits(dice.bits(dice.pick(1, 8, 32, 64, 256, 1020, dice.below(1024))));
    for (let refs = dice.pick(0, 0, 1, 4); refs > 0; refs--) random.storeRef(chain(refs));
    return dice.pick(SOME_CELL, ADDRESS, Cell.EMPTY, beginCell().storeUint(0, 9).endCell(), ...Array(4).fill(random.endCell()));
  };
  const power = () => 2n ** BigInt(dice.pick(7, 8, 31, 32, 63, 64, 119, 120, 128, 255));
  return {
    i: () => dice.pick(0, 1, -1, -7, power(), -power(), power() - 1n, dice.uint256(), -dice.uint256(), 2n ** 256n - 1n, -(2n ** 256n)),
    n: () => dice.pick(0, 1, 1, 2, 3, 4, 5, 8, 8, 32, 255, 256, 257, 1023, 1024, -1),
    s: () => slice(contents()),
    b: () => builder(contents()),
    c: () => cell(contents()),
    t: () => dice.pick(TUPLE, TUPLE, { type: "tuple", items: [] }, { type: "tuple", items: [TUPLE, TUPLE] }, null),
  };
}

/** @type {() => Generator<Case>} every opcode, on stacks that are short or of the wrong types */
export function* shortStackCases() {
  const stacks = [...[0, 1, 2, 3, 4, 5].map((depth) => Array(depth).fill(TUPLE)), [null], [null, null], [-1], [9, -1], [5, 4, 3, 2, 1]];
  for (const opcode of OPCODES) {
    for (const stack of stacks) yield [`sweep ${opcode}`, withReferences(`${opcode} 0000`), ...stack];
    yield [`sweep ${opcode}`, opcode, 1, 2, 3];
  }
}

/** Integers at which instructions change their ways. */
const EDGES = [NAN, 0, -1, 257, 2n ** 31n, -(2n ** 32n), 2n ** 63n, 2n ** 120n, 2n ** 256n - 1n, -(2n ** 256n)];

/** @type {(dice: Dice) => AsyncGenerator<Case>} each opcode that computes, on random and edge operands of types that it takes */
export async function* typedCases(dice) {
  const SIGNATURES = "iiii iiin ss sn snn snnnn ssi sss c cn ib ibn bi bin bnn bb sb bs cb bc t tn tin sbn".split(" ");
  const makers = operandMakers(dice);
  for (const opcode of OPCODES.filter((opcode) => /^(6[EF]|[A-C]|D[0-7]|F40|F8[0-3]|F9[014]|F[AB])/.test(opcode))) {
    const draw = (signature) => [`sweep ${opcode}`, withReferences(`${opcode} ${dice.pick("00", "07", "FF")}`), ...[...signature].map((type) => makers[type]())];
    let fitting = 0;
    for (const signature of SIGNATURES) {
      const exit_code = (await record(draw(signature)))?.exit_code;
      if (fitting === 4 || (exit_code === 6 && signature === SIGNATURES[0])) break;
      if (exit_code === 2 || exit_code === 7) continue;
      fitting++;
      for (let left = 15; left > 0; left--) yield draw(signature);
      const places = [...signature].flatMap((type, index) => ("in".includes(type) ? [2 + index] : []));
      for (const place of places) for (const edge of [NAN, NAN, dice.pick(...EDGES), dice.pick(...EDGES)]) yield draw(signature).with(place, edge);
    }
  }
}

/** @type {(dice: Dice) => Generator<Case>} arithmetic on each pair of edge operands, and shifts by each count */
export function* arithmeticCases(dice) {
  const VALUES = [NAN, 0, 1, -1, 5, 2n ** 256n - 1n, -(2n ** 256n)];
  const COUNTS = [...EDGES, 1, 12, 13, 51, 52, 53, 63, 64, 65, 103, 104, 116, 255, 256, 259, 260, 300, 311, 312, 313, 1023, 1024];
  for (const quiet of ["", "B7"]) {
    for (const opcode of "A0 A1 A2 A8 AC AD B0 B1 B2 B600 B601 B608 B609 B60A B9 BA BB BC BD BE BF".split(" ")) {
      for (const x of VALUES) for (const y of COUNTS) yield [`sweep ${quiet}${opcode}`, quiet + opcode, x, y];
    }
    for (const opcode of "AA AB B4 B5 A934 A935 A936 A938 A939 A93A A93C A93D A93E".split(" ")) {
      for (const x of VALUES) for (const count of "00 0B 0C 32 33 34 3F 67 FE FF".split(" ")) yield [`sweep ${quiet}${opcode}`, quiet + opcode + count, x];
    }
    for (const opcode of OPCODES.filter((opcode) => /^A9[0238A-D][0-24-68-ACDE]$/.test(opcode))) {
      for (let left = 100; left > 0; left--) {
        const operands = Array.from({ length: 4 }, () => dice.pick(NAN, ...VALUES));
        if (/^A9[2AC]/.test(opcode)) operands[3] = dice.pick(...COUNTS);
        yield [`sweep ${quiet}${opcode}`, quiet + opcode + (/^A9[3BD]/.test(opcode) ? dice.pick("00", "33", "3F", "FF") : ""), ...operands];
      }
    }
  }
}

/** @type {() => Generator<Case>} the instructions that control the flow, on edge operands around continuations */
export function* flowCases() {
  // PUSHCONT of nothing: none, one or two on top, or one below the top value or the top two.
  const CONTINUATIONS = ["", "90", "90 90", "90 01", "90 59"];
  for (const opcode of OPCODES.filter((opcode) => /^(6[0-B]$|D[89AC-F]|DB[0-35]|E[0-246-9CEF]|E3[018C]|ED[1EF]|F2[048C-F]|FF[F0])/.test(opcode))) {
    for (const prefix of CONTINUATIONS) {
      for (const stack of [[1, 1, NAN], [1, NAN, 1], [NAN, 1, 1], [1, 1, 2n ** 31n], [1, 1, -2]]) {
        yield [`sweep ${opcode}`, withReferences(`${prefix} ${opcode} 0000`), ...stack];
      }
    }
  }
}

/** @type {(dice: Dice) => Generator<Case>} random bits as code, on random stacks */
export function* garbageCases(dice) {
  const makers = operandMakers(dice);
  for (let left = 10_000; left > 0; left--) {
    const hex = dice.bytes(8).toString("hex").toUpperCase();
    yield [`sweep ${hex}`, withReferences(hex), ...Array.from({ length: 5 }, () => makers[dice.pick(..."innnsbct")]())];
  }
}

/** @type {() => Generator<Case>} dictionaries and messages, which random operands are not */
export function* structuredCases() {
  const keys = [5, 6, 200, 300, -56, -300, NAN, Buffer.from([5]), Buffer.from([6, 0]), Buffer.alloc(0)];
  const dictionaries = [null, smallDictionary(false), smallDictionary(true)];
  for (let number = 0xf40a; number <= 0xf4bf; number++) {
    const opcode = number.toString(16).toUpperCase();
    for (const value of number < 0xf470 ? [slice(SOME_CELL), cell(SOME_CELL), builder(SOME_CELL)] : [0]) {
      for (const key of keys) for (const dictionary of dictionaries) yield [`sweep ${opcode}`, opcode, value, key, dictionary, 8];
      for (const bits of [NAN, -1, 257, 258, 1024]) yield [`sweep ${opcode}`, opcode, value, 5, null, bits];
    }
  }
  for (const bits of [0, 500, 1000]) {
    const body = beginCell().storeUint(0, bits).storeRef(chain(3, 2)).endCell();
    for (const init of [undefined, { code: chain(2), data: chain(1, 1) }]) {
      for (const message of [0, -1, null].map((workchain) => outgoingMessage(workchain, body, init))) {
        for (const mode of [0, 1, 64, 128, 1024, 256]) yield ["sweep FB08", "FB08 ED45", message, mode];
      }
    }
  }
}
