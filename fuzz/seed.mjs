#!/usr/bin/env node
// @ts-nocheck
// Fills fuzz/corpus/ with first inputs for each target, most of them from the programs under tests/.
import { createHash } from "node:crypto";
import fs from "node:fs";

/** @type {(path: string) => URL} */
const at = (path) => new URL(path, import.meta.url);
/** @type {(folder: string, extension: string) => string[]} */
const texts = (folder, extension) =>
  fs
    .readdirSync(at(folder))
    .filter((name) => name.endsWith(extension))
    .map((name) => fs.readFileSync(at(folder + name), "utf8"));

/** Longer inputs slow the fuzzer down. */
const LONGEST = 2000;
/** The first byte of an input, for the latest release. */
const LATEST = "\x09";

/**
 * @param {string} target
 * @param {string | Buffer} input
 */
function add(target, input) {
  if (input.length > LONGEST) return;
  fs.mkdirSync(at(`corpus/${target}`), { recursive: true });
  fs.writeFileSync(at(`corpus/${target}/${createHash("sha1").update(input).digest("hex")}`), input);
}

const cases = texts("../tests/cases/", ".jsonl").flatMap((text) => text.split("\n").filter(Boolean));
for (const source of [...cases.map((line) => JSON.parse(line).source), ...texts("../tests/ui/", ".fc")]) {
  add("func", LATEST + source);
  for (const [, long, short] of source.matchAll(/asm\s*(?:"""([^]*?)"""|"(.*?)")/g)) {
    const text = long ?? short;
    for (const part of [text, ...text.split("\n")]) add("fift", LATEST + part);
  }
  for (const [, hex] of source.matchAll(/B\{((?:b5ee9c72|68ff65f3|acc3a728)\w*)\}/gi)) {
    add("boc", Buffer.from(hex, "hex"));
  }
}

// A stack of one tuple, which holds null, a number, a cell and a slice.
const STACK =
  "b5ee9c7201010901003300030c00000107000401020700000200030602000405000200001201000000000000000701020308010904000100200800040005";
add("result_stack", Buffer.from(STACK, "hex"));
const bytes = "te6ccgEBAQEAAwAAAqs=";
const elements = [
  { "@type": "tvm.stackEntryNumber", number: { number: "-7" } },
  { "@type": "tvm.stackEntrySlice", slice: { bytes } },
  { "@type": "tvm.stackEntryList", list: { elements: [] } },
];
for (const entry of [["num", "0x2a"], ["cell", { bytes }], ["tuple", { elements }], ["list", { elements }]]) {
  add("result_stack", JSON.stringify({ ok: true, result: { exit_code: 0, gas_used: 9, stack: [entry] } }));
}

for (const schema of texts("../tests/schemas/schemas/", ".tlb").concat(texts("../tests/schemas/contracts/", ".tlb"))) {
  for (const part of [schema, ...schema.split("\n\n")]) add("schema", part);
}
