// @ts-nocheck
// Runs a few instructions on the emulator, and makes the record that func-vm's tests replay.
import { base64, configWith, core, NOW, plainAddress, sandbox } from "./emulator.mjs";

const { beginCell, Cell, parseTuple, serializeTuple } = core;

/**
 * @typedef {import("@ton/core").Cell} Cell
 * @typedef {import("@ton/core").TupleItem} TupleItem
 * @typedef {TupleItem | bigint | number | Buffer | null} Operand  a Buffer is a slice
 * @typedef {[name: string, code: string | Cell, ...stack: Operand[]]} Case  the code is in hexadecimal
 */

let executor = await sandbox.Executor.create();

export const CONFIG = configWith();
export const NAN = { type: "nan" };

/** @type {(cell: Cell | null) => Operand} */
export const cell = (cell) => cell && { type: "cell", cell };
/** @type {(cell: Cell) => TupleItem} */
export const slice = (cell) => ({ type: "slice", cell });
/** @type {(cell: Cell) => TupleItem} */
export const builder = (cell) => ({ type: "builder", cell });
/** @type {(hex: string) => Cell} */
export const fromHex = (hex) => beginCell().storeBuffer(Buffer.from(hex.replaceAll(" ", ""), "hex")).endCell();

/** @type {(operand: Operand) => TupleItem} */
function toItem(operand) {
  if (operand === null) return { type: "null" };
  if (Buffer.isBuffer(operand)) return slice(beginCell().storeBuffer(operand).endCell());
  return typeof operand === "object" ? operand : { type: "int", value: BigInt(operand) };
}

/**
 * @param {Case} testCase
 * @returns {Promise<{name: string, code: string, stack: string, exit_code: number, gas: number, result: string} | undefined>}
 *   nothing if the emulator itself crashes, or cannot write the stack
 */
export async function record([name, instructions, ...operands]) {
  const body = typeof instructions === "string" ? fromHex(instructions) : instructions;
  const DROP = 0x30; // removes the method's id
  const code = beginCell().storeUint(DROP, 8).storeSlice(body.asSlice()).endCell();
  const stack = operands.map(toItem);
  const running = executor.runGetMethod({
    ...{ code, stack, data: Cell.EMPTY, methodId: 0, config: CONFIG, gasLimit: 1_000_000n },
    ...{ address: plainAddress(0), unixTime: NOW, balance: 0n, randomSeed: Buffer.alloc(32) },
    ...{ verbosity: "short", debugEnabled: false },
  });
  const { output } = await running.catch(() => ({}));
  if (!output) {
    console.error(`left out a case of "${name}", on which the emulator crashed`);
    executor = await sandbox.Executor.create();
    return undefined;
  }
  if (output.error === "Couldn't serialize stack") return undefined;
  if (!output.success) throw new Error(`${name}: ${output.error}`);
  const answer = { exit_code: output.vm_exit_code, gas: Number(output.gas_used) };
  const result = base64(Cell.fromBase64(output.stack));
  return { name, code: base64(code), stack: base64(serializeTuple(stack)), ...answer, result };
}

/**
 * The stack that some instructions leave. It makes valid operands for other cases.
 * @type {(code: string, ...stack: Operand[]) => Promise<TupleItem[]>}
 */
export async function evaluate(code, ...stack) {
  const { exit_code, result } = await record(["an operand", code, ...stack]);
  if (exit_code !== 0) throw new Error(`${code} exits with ${exit_code}`);
  return parseTuple(Cell.fromBase64(result));
}
