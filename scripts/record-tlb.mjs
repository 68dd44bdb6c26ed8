#!/usr/bin/env node
// @ts-nocheck
// Makes random TL-B schemas and values, and records the cells that npm's tlb-codegen builds from them.
// `cargo test -p func-schemas-tests recorded` then compares ours. Without options, this gives the
// committed files. It does the same for the standards' messages, and with @ton/core for TON's own types.
import fs from "node:fs";
import { parseArgs } from "node:util";
import { load } from "./lib/packages.mjs";

const FOLDER = new URL("../tests/schemas/tests/schemas/recorded/", import.meta.url);
const VALUES_PER_TYPE = 3;
const PRELUDE = `nothing$0 {X:Type} = Maybe X;
just$1 {X:Type} value:X = Maybe X;
left$0 {X:Type} {Y:Type} value:X = Either X Y;
right$1 {X:Type} {Y:Type} value:Y = Either X Y;
pair$_ {X:Type} {Y:Type} first:X second:Y = Pair X Y;
word$_ {n:#} { n <= 32 } value:(## n) = Word n;
nil$0 {X:Type} = List X;
cons$1 {X:Type} head:X tail:^(List X) = List X;
`;

const { values: options } = parseArgs({
  options: { seed: { type: "string", default: "1" }, types: { type: "string", default: "40" } },
});
/** @type {(name: string) => any} Loads tlb-codegen, or one of the packages that it depends on. */
const need = (name) => load("@ton-community/tlb-codegen", "2.0.0-beta.3", name);
const ton = need("@ton/core");

let state = BigInt(options.seed);
/** @type {(limit: number) => number} */
const below = (limit) => {
  state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
  return Number(state >> 33n) % limit;
};
/** @type {<T>(items: T[]) => T} */
const pick = (items) => items[below(items.length)];
/** @type {<T>(count: number, make: (index: number) => T) => T[]} */
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
/** @type {(count: number) => string} */
const randomBits = (count) => times(count, () => below(2)).join("");
/** @type {(bits: number) => bigint} A number of that many bits, often at an edge. */
const unsigned = (bits) =>
  BigInt(`0b0${pick([randomBits(bits), randomBits(bits), "1".repeat(bits), randomBits(below(bits + 1))])}`);

/** @typedef {[theirs: any, rust: string]} Sample One value in both languages. */
/** @typedef {{text: string, sample: () => Sample}} Format */

/** @type {(value: bigint, bits: number) => Sample} */
const integer = (value, bits) => [value, bits > 128 ? `big("${value}")` : `${value}`];
/** @type {(bits: string) => any} */
const cellOf = (bits) => [...bits].reduce((builder, bit) => builder.storeBit(bit === "1"), ton.beginCell()).endCell();
/** @type {() => Sample} */
function address() {
  const [workchain, byte] = [pick([0, -1]), below(256)];
  return [new ton.Address(workchain, Buffer.alloc(32, byte)), `Address::new(${workchain}, [${byte}; 32])`];
}

/** @type {(() => Format)[]} */
const LEAVES = [
  (bits = pick([1 + below(64), 1 + below(256)])) => ({ text: `uint${bits}`, sample: () => integer(unsigned(bits), bits) }),
  (bits = pick([2 + below(63), 2 + below(256)])) => ({
    text: `int${bits}`,
    sample: () => integer(BigInt.asIntN(bits, unsigned(bits)), bits),
  }),
  (bits = 1 + below(32)) => ({ text: `(## ${bits})`, sample: () => integer(unsigned(bits), bits) }),
  (limit = 2 + below(70)) => ({ text: `(#< ${limit})`, sample: () => integer(BigInt(below(limit)), 8) }),
  (limit = 1 + below(70)) => ({ text: `(#<= ${limit})`, sample: () => integer(BigInt(below(limit + 1)), 8) }),
  () => ({ text: pick(["Coins", "Grams"]), sample: () => integer(unsigned(120), 120) }),
  (len = pick([3, 7, 16, 32])) => ({ text: `(VarUInteger ${len})`, sample: () => integer(unsigned(8 * len - 8), 8 * len - 8) }),
  () => ({ text: "Bool", sample: (value = below(2) === 1) => [{ kind: "Bool", value }, `${value}`] }),
  (len = pick([8, 16, 1 + below(40)])) => ({
    text: `bits${len}`,
    sample(bits = randomBits(len)) {
      const bytes = bits.match(/.{1,8}/g)?.map((byte) => parseInt(byte, 2));
      return len % 8 ? [cellOf(bits).bits, `cell("${bits}", &[]).into()`] : [Buffer.from(bytes ?? []), `[${bytes}]`];
    },
  }),
  () => ({ text: "MsgAddressInt", sample: address }),
  () => ({ text: "MsgAddress", sample: ([theirs, rust] = address()) => (below(2) ? [theirs, `Some(${rust})`] : [null, "None"]) }),
  () => ({ text: "^Cell", sample: (bits = randomBits(below(12))) => [cellOf(bits), `cell("${bits}", &[])`] }),
  (bits = 1 + below(32)) => ({
    text: `(Word ${bits})`,
    sample: (value = unsigned(bits)) => [{ kind: "Word", n: bits, value }, `Word { value: ${value} }`],
  }),
];

/** @type {Format[]} The types declared so far. */
const declared = [];

/**
 * Behind a reference, tlb-codegen writes two things to the wrong cell: a `Bool`, and a dictionary that
 * is another type's argument.
 * @type {(format: Format) => boolean}
 */
const mayBeReferenced = ({ text }) => !/^\^|^Bool|.\(HashmapE/.test(text);

/** @type {((x: Format, y: Format) => Format)[]} */
const WRAPPERS = [
  (x) => (mayBeReferenced(x) ? { text: `^${x.text}`, sample: x.sample } : x),
  (x) => ({
    text: `(Maybe ${x.text})`,
    sample: ([value, rust] = x.sample()) => (below(3) ? [{ kind: "Maybe_just", value }, `Some(${rust})`] : [{ kind: "Maybe_nothing" }, "None"]),
  }),
  (x, y) => ({
    text: `(Either ${x.text} ${y.text})`,
    sample(side = pick(["Left", "Right"])) {
      const [value, rust] = (side === "Left" ? x : y).sample();
      return [{ kind: `Either_${side.toLowerCase()}`, value }, `Either::${side}(${rust})`];
    },
  }),
  (x, y) => ({
    text: `(Pair ${x.text} ${y.text})`,
    sample: (a = x.sample(), b = y.sample()) => [{ kind: "Pair", first: a[0], second: b[0] }, `Pair { first: ${a[1]}, second: ${b[1]} }`],
  }),
  (x) => ({
    text: `(List ${x.text})`,
    sample: () =>
      times(below(3), () => x.sample()).reduce(
        (tail, head) => [{ kind: "List_cons", head: head[0], tail: tail[0] }, `List::Cons(Cons { head: ${head[1]}, tail: Box::new(${tail[1]}) })`],
        [{ kind: "List_nil" }, "List::Nil(Nil {})"],
      ),
  }),
  (x, _, bits = pick([1 + below(32), 64, 256])) => ({
    text: `(HashmapE ${bits} ${x.text})`,
    sample() {
      const entries = [...new Map(times(below(5), () => [unsigned(bits), x.sample()]))];
      const theirs = ton.Dictionary.empty();
      for (const [key, [value]] of entries) theirs.set(bits > 32 ? key : Number(key), value);
      return [theirs, `[${entries.map(([key, [, rust]]) => `(${integer(key, bits)[1]}, ${rust})`).join(", ")}].into()`];
    },
  }),
];

/** @type {(depth: number) => Format} */
function format(depth) {
  if (depth > 0 && below(2)) return pick(WRAPPERS)(format(depth - 1), format(depth - 1));
  return declared.length && below(6) === 0 ? pick(declared) : pick(LEAVES)();
}

/** @typedef {{text: string, sample: () => [name: string, value: Sample][]}} Fields */

/** @type {(name: string) => Fields} Some fields whose names start with `name`. */
function fields(name) {
  const x = format(2);
  /** @type {Fields} */
  const plain = { text: `${name}:${x.text}`, sample: () => [[name, x.sample()]] };
  const [nat, bit] = [`${name}n`, below(3)];
  /** @type {(text: string, sample: (n: number) => Sample) => Fields} */
  const dependent = (text, sample) => ({
    text: `${nat}:(## 3) ${text}`,
    sample: (n = below(8)) => [[nat, [n, `${n}`]], [name, sample(n)]],
  });
  /** @type {(isThere: number) => Sample} */
  const optional = (isThere, [value, rust] = x.sample()) => (isThere ? [value, `Some(${rust})`] : [undefined, "None"]);
  const special = [
    mayBeReferenced(x) ? { ...plain, text: `^[ ${plain.text} ]` } : plain,
    // tlb-codegen takes `addr_none` for an absent field, and writes nothing.
    /^\^?MsgAddress$/.test(x.text) ? plain : dependent(`${name}:${nat}.${bit}?${x.text}`, (n) => optional((n >> bit) & 1)),
    dependent(`{ ${nat} <= 7 } ${name}:(uint (${nat} * 2 + 1))`, (n) => integer(unsigned(n * 2 + 1), 15)),
    dependent(`${name}:(${nat} * uint5)`, (n, items = times(n, () => below(32))) => [items, `vec![${items}]`]),
  ];
  return below(3) ? plain : pick(special);
}

/** @type {(index: number) => string} Adds a type to `declared`, and gives its declarations. */
function declare(index) {
  const [type, count] = [`T${index}`, pick([1, 1, 2, 3])];
  const constructors = times(count, (position) => {
    const bits = position.toString(2).padStart(2, "0") + randomBits(pick([0, 2, 3, 30, 30, below(40)]));
    const digits = bits.match(/.{4}/g)?.map((digit) => parseInt(digit, 2).toString(16)).join("");
    const tag = count === 1 && below(2) ? "$_" : bits.length % 4 ? `$${bits}` : `#${digits}`;
    const [name, parts] = [`c${index}x${position}`, times(1 + below(4), (field) => fields(`f${field}`))];
    return { name, parts, text: `${name}${tag} ${parts.map(({ text }) => text).join(" ")} = ${type};\n` };
  });
  declared.push({
    text: type,
    sample() {
      const { name, parts } = pick(constructors);
      const values = parts.flatMap((part) => part.sample());
      const theirs = Object.fromEntries(values.map(([field, [value]]) => [field, value]));
      const struct = name.replace("c", "C");
      const rust = `${struct} { ${values.map(([field, [, value]]) => `${field}: ${value}`).join(", ")} }`;
      return count === 1 ? [{ kind: type, ...theirs }, rust] : [{ kind: `${type}_${name}`, ...theirs }, `${type}::${struct}(${rust})`];
    },
  });
  return constructors.map(({ text }) => text).join("");
}

const schema = PRELUDE + times(Number(options.types), declare).join("");
const [codegen, typescript] = [need("@ton-community/tlb-codegen"), load("typescript", "5.9.3")];

/** @type {(text: string) => Record<string, Function>} The functions that tlb-codegen makes of a schema. */
function compile(text) {
  const tree = need("@ton-community/tlb-parser").ast(text);
  const source = codegen.generateCodeByAST(tree, text, (/** @type {any} */ code) => new codegen.TypescriptGenerator(code));
  const functions = {};
  new Function("exports", "require", typescript.transpile(source, { module: "commonjs", target: "es2020" }))(functions, need);
  return functions;
}

const generated = compile(schema);

/** @type {(type: Format) => string} */
function check(type) {
  const [theirs, rust] = type.sample();
  try {
    const cell = ton.beginCell().store(generated[`store${type.text}`](theirs)).endCell();
    return `    same(&${rust}, "${cell.hash().toString("hex")}");\n`;
  } catch (error) {
    if (!/overflow|Too many references|out of bounds/i.test(`${error}`)) throw error;
    return `    overflows(&${rust});\n`;
  }
}

const tests = declared.map((type) => `#[test]\nfn ${type.text.toLowerCase()}() {\n${times(VALUES_PER_TYPE, () => check(type)).join("")}}\n`);
const head = `// @generated by scripts/record-tlb.mjs --seed ${options.seed} --types ${options.types}\n`;
fs.writeFileSync(new URL("random.tlb", FOLDER), `${head}\n${schema}`);
fs.writeFileSync(new URL("samples.rs", FOLDER), [head, ...tests].join("\n"));

/** @type {(rust: string, store: (builder: any) => void) => string} */
const same = (rust, store) => `    same(&${rust}, "${ton.beginCell().store(store).endCell().hash().toString("hex")}");\n`;
/** @type {(text: string, sample: () => Sample) => Format} */
const leaf = (text, sample) => ({ text, sample });
/** @type {(bits: number) => Format} */
const uint = (bits) => leaf(`uint${bits}`, () => integer(unsigned(bits), bits));
/** @type {(text: string) => Format} The simple format that is written so. */
function written(text) {
  for (;;) {
    const found = pick(LEAVES)();
    if (found.text === text) return found;
  }
}
const [coins, bool, anyAddress, reference] = ["Coins", "Bool", "MsgAddress", "^Cell"].map(written);
const [referenced, maybe, either] = WRAPPERS.map((wrap) => (/** @type {Format} */ x, y = x) => wrap(x, y));
const rest = leaf("Cell", ([cell, rust] = reference.sample()) => [cell, `${rust}.into()`]);
const [custom_payload, forward_payload] = [maybe(reference), either(rest, reference)];

/** @type {Record<string, Record<string, Format>>} What follows the op and the `query_id`, apart from our schemas. */
const STANDARD = {
  "jetton::Transfer#0f8a7ea5": { amount: coins, destination: anyAddress, response_destination: anyAddress, custom_payload, forward_ton_amount: coins, forward_payload },
  "jetton::TransferNotification#7362d09c": { amount: coins, sender: anyAddress, forward_payload },
  "jetton::InternalTransfer#178d4519": { amount: coins, from: anyAddress, response_address: anyAddress, forward_ton_amount: coins, forward_payload },
  "jetton::Excesses#d53276db": {},
  "jetton::Burn#595f07bc": { amount: coins, response_destination: anyAddress, custom_payload },
  "jetton::BurnNotification#7bdd97de": { amount: coins, sender: anyAddress, response_destination: anyAddress },
  "jetton::ProvideWalletAddress#2c76b973": { owner_address: anyAddress, include_address: bool },
  "jetton::TakeWalletAddress#d1735400": { wallet_address: anyAddress, owner_address: maybe(referenced(anyAddress)) },
  "nft::Transfer#5fcc3d14": { new_owner: anyAddress, response_destination: anyAddress, custom_payload, forward_amount: coins, forward_payload },
  "nft::OwnershipAssigned#05138d91": { prev_owner: anyAddress, forward_payload },
  "nft::Excesses#d53276db": {},
  "nft::GetStaticData#2fcb26a2": {},
  "nft::ReportStaticData#8b771735": { index: uint(256), collection: anyAddress },
  "nft::GetRoyaltyParams#693d3950": {},
  "nft::ReportRoyaltyParams#a8cb00ad": { numerator: uint(16), denominator: uint(16), destination: anyAddress },
};
const messages = Object.entries(STANDARD).flatMap(([head, own]) => {
  const [[path, op], parts] = [head.split("#"), Object.entries({ query_id: uint(64), ...own })];
  const { storeBody } = compile(`${PRELUDE} body#${op} ${parts.map(([name, { text }]) => `${name}:${text}`).join(" ")} = Body;`);
  return times(parts.length, () => {
    const values = parts.map(([name, part]) => ({ name, value: part.sample() }));
    const theirs = Object.fromEntries(values.map(({ name, value }) => [name, value[0]]));
    return same(`${path} { ${values.map(({ name, value }) => `${name}: ${value[1]}`).join(", ")} }`, storeBody(theirs));
  });
});

const [[code, rustCode], [data, rustData], [dest, rustDest]] = [reference.sample(), reference.sample(), address()];
const long = cellOf("1".repeat(900));
const relaxed = ton.internal({ to: dest, value: 5n, bounce: true, body: long });
const rustRelaxed = `block::MessageRelaxed::internal(${rustDest}, 5, Slice::from(cell(&"1".repeat(900), &[])))`;
const actions = [{ type: "sendMsg", mode: 3, outMsg: relaxed }, { type: "setCode", newCode: code }];
const rustActions = `block::SendMsg { mode: 3, out_msg: ${rustRelaxed} }.into(), block::SetCode { new_code: ${rustCode} }.into()`;
const builtIn = [
  same(`StateInit::new(${rustCode}, ${rustData})`, ton.storeStateInit({ code, data })),
  same(
    "StateInit { fixed_prefix_length: Some(8), special: Some(block::TickTock { tick: true, tock: false }), ..Default::default() }",
    ton.storeStateInit({ splitDepth: 8, special: { tick: true, tock: false } }),
  ),
  same(rustRelaxed, ton.storeMessageRelaxed(relaxed)),
  same(`lists::Actions { all: vec![${rustActions}] }`, ton.storeOutList(actions)),
  ...[0, 41, 42, 200].map((count) => same(`Comment("€".repeat(${count}))`, (it) => it.storeSlice(ton.comment("€".repeat(count)).asSlice()))),
];
const standardTests = Object.entries({ standard_messages: messages, built_in_types: builtIn });
fs.writeFileSync(new URL("standard.rs", FOLDER), [head, ...standardTests.map(([name, lines]) => `#[test]\nfn ${name}() {\n${lines.join("")}}\n`)].join("\n"));
