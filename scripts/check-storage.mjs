#!/usr/bin/env node
// @ts-nocheck
// Checks each inferred `Storage` struct against the contract itself: random values that Rust writes
// must be the ones that the contract's own loads give on the VM. See lib/check_storage.rs.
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
 * A program's lines for build.rs and main.rs.
 * @param {string} funcc
 * @param {import("./lib/manifests.mjs").Program} program
 * @param {number} index
 * @returns {{build: string, module: string, check: string}[]} nothing if it has no layout
 */
function usesOf(funcc, { name, files, release }, index) {
  const inputs = [...(release ? ["--func-version", release] : []), ...files];
  /** @type {(flag: string) => string} */
  const run = (flag) => spawnSync(funcc, [flag, ...inputs], { encoding: "utf8", maxBuffer: 1 << 30 }).stdout;
  const lines = run("--tlb").split("\n").map((line) => line.trim());
  if (!lines.includes("= Storage;")) return [];
  /** @type {{release: string, diagnostics: {code: string}[], fift: string}} */
  const report = JSON.parse(run("--json"));
  const allowed = [...new Set(report.diagnostics.map(({ code }) => `.allow("${code}")`))].join("");
  const build = `func_build::Build::new().files(${JSON.stringify(files)}).version("${report.release}")${allowed}.compile("built_${index}");`;

  /** @type {string[]} */
  const names = [];
  const steps = lines.slice(lines.indexOf("_") + 1, lines.indexOf("= Storage;")).map((line) => {
    if (line === "^[") return "d.open();";
    if (line === "]") return "d.close();";
    const [field, type] = line.split(":");
    names.push(`r#${field === "self" ? "self_" : field}: v${names.length}`);
    return `let v${names.length - 1} = d.named("${field}").${draw(type)};`;
  });
  const methods = [...report.fift.matchAll(/(-?\d+) DECLMETHOD/g)].map(([, id]) => id);
  const fill = `|d| { ${steps.join(" ")} built_${index}::Storage { ${names.join(", ")} }.to_cell().unwrap() }`;
  const check = `check(${JSON.stringify(name)}, built_${index}::CODE.cell(), &[${methods}], ${fill})`;
  return [{ build, module: `func_runtime::include_built!("built_${index}");`, check }];
}

const { funcc, programs } = commandLine(USAGE);
const uses = programs.flatMap((program, index) => usesOf(funcc, program, index));
if (uses.length === 0) throw new Error("no program has a layout");

/** @type {(name: string) => string} */
const dependency = (name) => `${name} = { path = ${JSON.stringify(path.join(ROOT, name))} }`;
const files = {
  "Cargo.toml": `[workspace]\n[package]\nname = "check-storage"\nedition = "2024"\n[profile.dev]\ndebug = false
[dependencies]\nfastrand = "2"\n${dependency("func-runtime")}\n${dependency("func-vm")}
[build-dependencies]\n${dependency("func-build")}`,
  "build.rs": `fn main() {\n${uses.map(({ build }) => build).join("\n")}\n}`,
  "src/main.rs": `${fs.readFileSync(path.join(ROOT, "scripts/lib/check_storage.rs"), "utf8")}
${uses.map(({ module }) => module).join("\n")}
fn main() {\nconclude(&[\n${uses.map(({ check }) => check).join(",\n")}\n]);\n}`,
};
fs.mkdirSync(path.join(WORK, "src"), { recursive: true });
fs.copyFileSync(path.join(ROOT, "Cargo.lock"), path.join(WORK, "Cargo.lock"));
for (const [file, text] of Object.entries(files)) fs.writeFileSync(path.join(WORK, file), `${text}\n`);
console.log(`${uses.length} of ${programs.length} programs get a Storage`);
const env = { ...process.env, CARGO_TARGET_DIR: TARGET };
process.exit(spawnSync("cargo", ["run", "--quiet"], { cwd: WORK, env, stdio: "inherit" }).status ?? 1);
