#!/usr/bin/env node
// @ts-nocheck
// Checks that the bindings of many programs build with no warning from rustc, clippy or rustdoc,
// through the macro, also inside a function, and the build helper, in editions 2021 and 2024.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { MANIFEST_HELP, commandLine } from "./lib/manifests.mjs";

const USAGE = `usage: check-bindings.mjs [--packages FOLDER] FUNCC (FILE.fc | MANIFEST.json)...

FUNCC is the funcc binary; programs that it rejects are listed and left out.
${MANIFEST_HELP}`;

const ROOT = path.dirname(path.dirname(fileURLToPath(import.meta.url)));
const TARGET = path.resolve(process.env.CARGO_TARGET_DIR ?? path.join(ROOT, "target"));
const WORK = path.join(TARGET, "check-bindings");

/** @typedef {import("./lib/manifests.mjs").Program} Program */

/**
 * A program's lines for build.rs and lib.rs. FunC's own lints are allowed: they are not about the bindings.
 * @param {string} funcc
 * @param {Program} program
 * @param {number} index
 * @returns {{build: string, lib: string}[]} nothing if the program is rejected
 */
function usesOf(funcc, { name, files, release }, index) {
  const flags = release ? ["--func-version", release] : [];
  const run = spawnSync(funcc, ["--json", ...flags, ...files], { encoding: "utf8", maxBuffer: 1 << 30 });
  if (run.status !== 0 && run.status !== 1) throw new Error(`funcc failed on ${name}: ${run.error ?? run.stderr}`);
  /** @type {{hash?: string, release: string, diagnostics: {code: string}[]}} */
  const report = JSON.parse(run.stdout);
  if (!report.hash) {
    console.log(`rejected: ${name}`);
    return [];
  }
  const lints = [...new Set(report.diagnostics.map(({ code }) => code))];
  const [paths, version, hash] = [files, report.release, report.hash].map((value) => JSON.stringify(value));
  const allowed = lints.map((lint) => `.allow("${lint}")`).join("");
  const build = `func_build::Build::new().files(${paths}).version(${version}).hash(${hash})${allowed}.compile("built_${index}");`;
  const macro = `func_macros::include_contract!(#[func(version = ${version}, hash = ${hash}, allow(${lints}))] pub mod expanded_${index} = ${paths});`;
  const lib = `// ${name}
func_runtime::include_built!("built_${index}");
${macro}
const _: fn() = || { ${macro} };`;
  return [{ build, lib }];
}

/**
 * @param {string} file relative to the generated workspace
 * @param {string} text
 */
function write(file, text) {
  fs.mkdirSync(path.dirname(path.join(WORK, file)), { recursive: true });
  fs.writeFileSync(path.join(WORK, file), `${text}\n`);
}

const { funcc, programs } = commandLine(USAGE);
const uses = programs.flatMap((program, index) => usesOf(funcc, program, index));
if (uses.length === 0) throw new Error("no program was accepted");

/** @type {(name: string) => string} */
const dependency = (name) => `${name} = { path = ${JSON.stringify(path.join(ROOT, name))} }`;
write("Cargo.toml", `[workspace]\nresolver = "3"\nmembers = ["2021", "2024"]\n[profile.dev]\ndebug = false`);
fs.copyFileSync(path.join(ROOT, "Cargo.lock"), path.join(WORK, "Cargo.lock"));
for (const edition of ["2021", "2024"]) {
  write(
    `${edition}/Cargo.toml`,
    `[package]\nname = "bindings-${edition}"\nedition = "${edition}"
[dependencies]\n${dependency("func-macros")}\n${dependency("func-runtime")}
[build-dependencies]\n${dependency("func-build")}`,
  );
  write(`${edition}/build.rs`, `fn main() {\n${uses.map(({ build }) => build).join("\n")}\n}`);
  const head = "//! Bindings.\n#![warn(missing_docs, missing_debug_implementations, rust_2018_idioms, clippy::pedantic)]";
  write(`${edition}/src/lib.rs`, [head, ...uses.map(({ lib }) => lib)].join("\n"));
}
const env = { ...process.env, CARGO_TARGET_DIR: TARGET, RUSTDOCFLAGS: "-D warnings" };
for (const command of ["clippy --quiet -- -D warnings", "doc --quiet --no-deps --package bindings-2024"]) {
  if (spawnSync("cargo", command.split(" "), { cwd: WORK, env, stdio: "inherit" }).status !== 0) process.exit(1);
}
console.log(`no warnings in the bindings of ${uses.length} programs (${programs.length - uses.length} rejected)`);
