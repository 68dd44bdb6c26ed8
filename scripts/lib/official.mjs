// @ts-nocheck
// Any release of the official compiler. It runs in a worker thread, since it can crash or hang.
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { source as readSource } from "./contracts.mjs";
import { funcJs, load, officialStdlib } from "./packages.mjs";

/** @typedef {{hash: string, boc: string, fift: string} | {error: string, crashed: boolean}} Outcome */

/** The version of func-js-bin that holds each release. @type {Record<string, string>} */
const BINARIES = {
  "0.2.0": "0.2.0",
  "0.3.0": "0.3.0",
  "0.4.0": "0.4.0",
  "0.4.1": "0.4.1",
  "0.4.2": "0.4.2",
  "0.4.3": "0.4.3",
  "0.4.4": "0.4.4",
  "0.4.5": "0.4.5",
  "0.4.6-2024": "0.4.6",
  "0.4.6": "0.4.6-wasmfix.debugger.1",
};
export const RELEASES = Object.keys(BINARIES);
export const LATEST = "0.4.6";

const TIME_LIMIT_MS = 60_000;
/** Each compilation leaks memory, so a worker is replaced after this many. */
const WORKER_LIFE = 100;

/** @type {(release: string) => any} */
const binary = (release) => load("@ton-community/func-js-bin", BINARIES[release]).object;
/** @type {() => any} */
const tonCore = () => load("@ton/core", "0.63.1");

/** @type {Worker | undefined} */
let worker;
let uses = 0;

/**
 * Compiles one source, which may include the official "stdlib.fc", or else a list of files on disk.
 * Await each call before the next.
 * @param {string | string[]} source
 * @param {string} release
 * @returns {Promise<Outcome>}
 */
export async function compile(source, release) {
  if (!RELEASES.includes(release)) throw new Error(`unknown release ${release}`);
  // A failed installation must not be taken for a crash of the compiler.
  funcJs(), binary(release), tonCore();
  const needsStdlib = Array.isArray(source) || source.includes('"stdlib.fc"');
  const stdlib = needsStdlib ? officialStdlib() : undefined;
  const running = (worker ??= new Worker(new URL(import.meta.url), {
    resourceLimits: { stackSizeMb: 7 },
  }));
  running.unref();
  /** @type {NodeJS.Timeout | undefined} */
  let timer;
  /** @type {Outcome} */
  const outcome = await new Promise((resolve) => {
    timer = setTimeout(resolve, TIME_LIMIT_MS, { error: "no answer in time", crashed: true });
    running.on("message", resolve);
    running.on("error", (error) => resolve({ error: String(error), crashed: true }));
    running.postMessage({ source, release, stdlib });
  });
  clearTimeout(timer);
  running.removeAllListeners("message").removeAllListeners("error");
  if (++uses === WORKER_LIFE || ("crashed" in outcome && outcome.crashed)) {
    [worker, uses] = [undefined, 0];
    await running.on("error", () => {}).terminate();
  }
  return outcome;
}

/**
 * Fift text without its comments, indentation and empty lines.
 * @param {string} fift
 * @returns {string}
 */
export function bareFift(fift) {
  const code = fift.split("\n").map((line) => line.replace(/(^|\s)\/\/ .*/, "").trim());
  return code.filter(Boolean).join("\n");
}

/** @type {Map<string, any>} */
const compilers = new Map();

/**
 * func-js around one release, made to compile the WebAssembly once rather than for each program.
 * @param {string} release
 * @returns {any}
 */
function compiler(release) {
  if (compilers.has(release)) return compilers.get(release);
  const made = new (funcJs().FuncCompiler)(binary(release));
  const code = new WebAssembly.Module(made.wasmBinary);
  /** @type {(imports: WebAssembly.Imports, receive: Function) => WebAssembly.Exports} */
  const instantiateWasm = (imports, receive) => {
    const instance = new WebAssembly.Instance(code, imports);
    receive(instance, code);
    return instance.exports;
  };
  made.createModule = () => binary(release).module({ instantiateWasm, print() {}, printErr() {} });
  compilers.set(release, made);
  return made;
}

/**
 * @param {{source: string | string[], release: string, stdlib?: string}} request
 * @returns {Promise<Outcome>}
 */
async function serve({ source, release, stdlib }) {
  const request = Array.isArray(source)
    ? { targets: source, sources: readSource }
    : { targets: ["case.fc"], sources: { "case.fc": source, ...(stdlib && { "stdlib.fc": stdlib }) } };
  try {
    const result = await compiler(release).compileFunc(request);
    if (result.status !== "ok") return { error: result.message, crashed: false };
    const hash = tonCore().Cell.fromBase64(result.codeBoc).hash().toString("hex");
    return { hash, boc: result.codeBoc, fift: result.fiftCode };
  } catch (error) {
    return { error: String(error), crashed: true };
  }
}

if (!isMainThread) {
  process.setMaxListeners(0); // every instance of the compiler adds two
  parentPort?.on("message", async (request) => parentPort?.postMessage(await serve(request)));
}
