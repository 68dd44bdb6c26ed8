#!/usr/bin/env node
// @ts-nocheck
// Checks each inferred `Storage` and message against the contract itself: random values that Rust
// writes must be the ones that the contract's own loads give on the VM. See lib/check_storage/.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { MANIFEST_HELP, commandLine } from "./lib/manifests.mjs";

const USAGE = `usage: check-storage.mjs [--packages FOLDER] FUNCC (FILE.fc | MANIFEST.json)...

FUNCC is the funcc binary. Programs that it rejects, or finds no layout for, are counted and left out.
${MANIFEST_HELP}`;

const ROOT = path.dirname(path.dirname(fileURLToPath(import.meta.url)));
const TARGET = path.resolve(process.env.CARGO_TARGET_DIR ?? path.join(ROOT, "target"));
const WORK = path.join(TARGET, "check-storage");

/**
 * The Rust expression that draws a value for a field of this TL-B type.
 * @param {string} type
 * @returns {string}
 */
function draw(type) {
  const [, kind, bits] = /^(uint|int|bits)(\d+)$/.exec(type) ?? [];
  if (kind) return `${kind}(${bits})`;
  const [, inner] = /^\(Maybe ([^^]+)\)$/.exec(type) ?? [];
  if (inner) return `maybe(|d| d.${draw(inner)})`;
  /** @type {Record<string, string>} */
  const others = {
    Coins: "var_uint(4)",
    "(VarUInteger 32)": "var_uint(5)",
    MsgAddress: "address()",
    "^Cell": "reference()",
    "(Maybe ^Cell)": "maybe_reference()",
    Cell: "rest()",
  };
  if (!others[type]) throw new Error(`no values for the type ${type}`);
  return others[type];
}

/**
 * The Rust expression that draws a struct with these lines of `funcc --tlb` as its fields.
 * @param {string} struct
 * @param {string[]} lines
 * @returns {string}
 */
function drawStruct(struct, lines) {
  /** @type {string[]} */
  const members = [];
  /** @type {string[]} */
  const steps = [];
  const tailAt = lines.findIndex((line) => line.endsWith("?[") || line.endsWith("// empty, or:"));
  const flag = /:(\w+)\?\[$/.exec(lines[tailAt] ?? "")?.[1];
  /** @type {(field: string, value: string) => void} */
  const add = (field, value) => {
    steps.push(`let v${members.length} = ${value};`);
    members.push(`r#${field === "self" ? "self_" : field}: v${members.length}`);
  };
  for (const line of tailAt < 0 ? lines : lines.slice(0, tailAt)) {
    const [declaration, remark] = line.split(" // ");
    const [field, type] = declaration.split(":");
    if (type) add(field, `d.named("${field}").unread(${Boolean(remark)}).${field === flag ? "tail_flag()" : draw(type)}`);
    else steps.push(line === "^[" ? "d.open();" : "d.close();");
  }
  if (tailAt >= 0) {
    const inner = lines.slice(tailAt + 1, flag ? -1 : undefined).map((line) => line.replace(/^\/\/ */, ""));
    add(lines[tailAt].split(":")[0], `d.has_tail.then(|| ${drawStruct(`${struct}Tail`, inner)})`);
  }
  return `{ ${steps.join(" ")} ${struct} { ${members.join(", ")} } }`;
}

/**
 * A program's lines for build.rs and main.rs.
 * @param {string} funcc
 * @param {import("./lib/manifests.mjs").Program} program
 * @param {number} index
 * @returns {{build: string, module: string, storage: string[], messages: string[], leftOut: string[]}[]}
 *   nothing if it has neither a layout nor a handler
 */
function usesOf(funcc, { name, files, release }, index) {
  const inputs = [...(release ? ["--func-version", release] : []), ...files];
  /** @type {(flag: string) => string} */
  const run = (flag) => spawnSync(funcc, [flag, ...inputs], { encoding: "utf8", maxBuffer: 1 << 30 }).stdout;
  const [storage, ...handlers] = run("--tlb").split("\n\n").map((text) => text.trim().split(/\n */));
  const hasStorage = storage[0] === "_";
  if (!hasStorage && handlers.length === 0) return [];
  /** @type {{release: string, diagnostics: {code: string}[], fift: string}} */
  const report = JSON.parse(run("--json"));
  const allowed = [...new Set(report.diagnostics.map(({ code }) => `.allow("${code}")`))].join("");
  const built = `built_${index}`;
  const build = `func_build::Build::new().files(${JSON.stringify(files)}).version("${report.release}")${allowed}.compile("${built}");`;

  /** @type {(struct: string, declaration: string[]) => string} */
  const fill = (struct, declaration) => `|d| (${drawStruct(`${built}::${struct}`, declaration.slice(1, -1))}).to_cell()`;
  const methods = [...report.fift.matchAll(/(-?\d+) DECLMETHOD/g)].map(([, id]) => id);
  const data = hasStorage ? fill("Storage", storage) : "messages::any_storage";
  const messages = handlers.filter(([head]) => !head.startsWith("//")).map((declaration) => {
    const [, handler, radix, digits] = /^(\w+)([#$])(\w+)$/.exec(declaration[0]) ?? [];
    const struct = handler.replace(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase());
    const op = radix === "#" ? `(0x${digits}, ${4 * digits.length})` : `(0b${digits}, ${digits.length})`;
    const receiver = declaration.at(-1)?.includes("External") ? -1 : 0;
    const label = JSON.stringify(`${name} ${handler}`);
    return `messages::check(${label}, ${built}::CODE.cell(), ${receiver}, ${op}, ${data}, ${fill(`messages::${struct}`, declaration)})`;
  });
  return [{
    build,
    module: `func_runtime::include_built!("${built}");`,
    storage: hasStorage ? [`storage::check(${JSON.stringify(name)}, ${built}::CODE.cell(), &[${methods}], ${data})`] : [],
    messages,
    leftOut: handlers.filter(([head]) => head.startsWith("//")).map(([line]) => `${name} ${line.slice(3)}`),
  }];
}

const { funcc, programs } = commandLine(USAGE);
const uses = programs.flatMap((program, index) => usesOf(funcc, program, index));
if (uses.length === 0) throw new Error("no program has a layout");

/** @type {(name: string) => string} */
const dependency = (name) => `${name} = { path = ${JSON.stringify(path.join(ROOT, name))} }`;
/** @type {(name: string) => string} */
const module = (name) => `#[path = ${JSON.stringify(path.join(ROOT, `scripts/lib/check_storage/${name}.rs`))}]\nmod ${name};`;
const storages = uses.flatMap((it) => it.storage);
const messages = uses.flatMap((it) => it.messages);
const leftOut = uses.flatMap((it) => it.leftOut);
const files = {
  "Cargo.toml": `[workspace]\n[package]\nname = "check-storage"\nedition = "2024"\n[profile.dev]\ndebug = false
[dependencies]\nfastrand = "2"\n${dependency("func-runtime")}\n${dependency("func-vm")}
[build-dependencies]\n${dependency("func-build")}`,
  "build.rs": `fn main() {\n${uses.map(({ build }) => build).join("\n")}\n}`,
  "src/main.rs": `${["draw", "loads", "messages", "storage"].map(module).join("\n")}
${uses.map(({ module }) => module).join("\n")}
fn main() {
let storages = loads::conclude("storages", &[\n${storages.join(",\n")}\n]);
let messages = loads::conclude("messages", &[\n${messages.join(",\n")}\n]);
std::process::exit((!(storages && messages)).into());
}`,
};
fs.mkdirSync(path.join(WORK, "src"), { recursive: true });
fs.copyFileSync(path.join(ROOT, "Cargo.lock"), path.join(WORK, "Cargo.lock"));
for (const [file, text] of Object.entries(files)) fs.writeFileSync(path.join(WORK, file), `${text}\n`);
leftOut.forEach((line) => console.log(line));
console.log(`${storages.length} of ${programs.length} programs get a Storage`);
console.log(`${messages.length} of ${messages.length + leftOut.length} handlers get a type`);
const env = { ...process.env, CARGO_TARGET_DIR: TARGET };
process.exit(spawnSync("cargo", ["run", "--quiet"], { cwd: WORK, env, stdio: "inherit" }).status ?? 1);
