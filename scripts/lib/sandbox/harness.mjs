// Runs recorded instructions again at a newer global version, inside transactions of harness.fc.
import fs from "node:fs";
import { compile, LATEST } from "../official.mjs";
import { base64, configWith, core, NOW, plainAddress, versionParameter } from "./emulator.mjs";
import { cell, evaluate } from "./machine.mjs";
import { ask } from "./newer-emulator.mjs";
import { account, internal } from "./puppet.mjs";

const { beginCell, Cell, loadShardAccount, parseTuple, serializeTuple } = core;

/**
 * @typedef {{type: string, value?: bigint, cell?: any, items?: Item[]}} Item  a value on the stack
 * @typedef {{exit_code: number, gas: number, result: string}} Answer
 * @typedef {{name: string, code: string, stack: string}} Question
 */

const KINDS = ["null", "int", "nan", "cell", "slice", "builder", "tuple", "continuation"];
const CASES_IN_A_TRANSACTION = 40;
const TRANSACTIONS_IN_A_FILE = 250;
const HOME = plainAddress(0);

const compiled = await compile(fs.readFileSync(new URL("harness.fc", import.meta.url), "utf8"), LATEST);
if ("error" in compiled) throw new Error(compiled.error);
const CODE = Cell.fromBase64(compiled.boc);

/** The first part of register c7, as the records' get-methods had it. */
const [ENVIRONMENT] = await evaluate("ED47 6F10");

/** Parameter 21, with enough gas for a transaction's cases and at the lowest price. */
const AMPLE_GAS = [1, 1e9, 1e9, 1e4, 1e9, 1e8, 1e9].reduce((prices, number) => prices.storeUint(number, 64), beginCell().storeUint(0xde, 8));

/** @type {(items: Item[]) => Item} */
const tuple = (items) => ({ type: "tuple", items });

/** @type {(items: Item[]) => any} */
const writeList = (items) => items.reduceRight((rest, item) => beginCell().storeRef(writeValue(item)).storeRef(rest).endCell(), Cell.EMPTY);

/** @type {(item: Item) => any} */
function writeValue({ type, value, cell, items }) {
  const fields = beginCell().storeUint(KINDS.indexOf(type), 3);
  if (type === "int") fields.storeInt(value, 257);
  if (cell || items) fields.storeRef(items ? writeList(items) : cell);
  return fields.endCell();
}

/** @type {(list: any) => Item[]} */
const readList = (list) => (list.refs.length ? [readValue(list.refs[0]), ...readList(list.refs[1])] : []);

/** @type {(value: any) => Item} */
function readValue(value) {
  const fields = value.beginParse();
  const type = KINDS[fields.loadUint(3)];
  if (type === "int") return { type, value: fields.loadIntBig(257) };
  return type === "tuple" ? tuple(readList(value.refs[0])) : { type, cell: value.refs[0] };
}

/** @type {(item: Item) => boolean} */
const isContinuation = ({ type, items = [] }) => type === "continuation" || items.some(isContinuation);

/** @type {(result: Item) => Answer | undefined} nothing if the stack has a continuation, which cannot be stored */
function answerOf({ items = [] }) {
  const [stack, [exit_code, , gas]] = [items.slice(0, -3), items.slice(-3).map((item) => Number(item.value))];
  return stack.some(isContinuation) ? undefined : { exit_code, gas, result: base64(serializeTuple(stack)) };
}

/** @type {(questions: Question[], name: string) => object} */
function transactionOf(questions, name) {
  const METHOD_ID = { type: "int", value: 0n };
  const cases = questions.map(({ code, stack }) => tuple([cell(Cell.fromBase64(code)), tuple([...parseTuple(Cell.fromBase64(stack)), METHOD_ID])]));
  const before = account(HOME, { code: CODE, data: writeList([ENVIRONMENT, tuple(cases)]) });
  const message = internal({ from: HOME, to: HOME });
  return { name, account: base64(before), message: base64(message), now: NOW, lt: 1_000_000, seed: "00".repeat(32), libraries: [] };
}

/**
 * @param {string} emulator  the program to ask
 * @param {number} version
 * @param {Question[]} questions
 * @param {number} [together]  how many share a transaction
 * @returns {Map<Question, Answer>} without those that the emulator or the harness failed on
 */
export function answersAt(emulator, version, questions, together = CASES_IN_A_TRANSACTION) {
  /** @type {<T>(list: T[], size: number) => T[][]} */
  const chunks = (list, size) => Array.from({ length: Math.ceil(list.length / size) }, (_, index) => list.slice(index * size, (index + 1) * size));
  const config = configWith({ 8: versionParameter(version), 21: AMPLE_GAS.endCell() });
  const [answers, failed] = [new Map(), new Set(questions)];
  for (const groups of chunks(chunks(questions, together), TRANSACTIONS_IN_A_FILE)) {
    const [, ...records] = ask(emulator, [{ config }, ...groups.map((group, index) => transactionOf(group, String(index)))]);
    for (const { name, expected } of records) {
      const { description } = core.loadTransaction(Cell.fromBase64(expected.transaction).beginParse());
      if (description.aborted) continue;
      const results = readList(loadShardAccount(Cell.fromBase64(expected.account).beginParse()).account.storage.state.state.data);
      groups[Number(name)].forEach((question, index) => {
        const answer = answerOf(results[index]);
        if (answer) answers.set(question, answer);
        failed.delete(question);
      });
    }
  }
  // One case can spoil its transaction for the others.
  return together > 1 ? new Map([...answers, ...answersAt(emulator, version, [...failed], 1)]) : answers;
}
