#!/usr/bin/env node
// @ts-nocheck
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { bareFift, compile, LATEST, RELEASES } from "./lib/official.mjs";

const USAGE = `usage: scripts/record.mjs [--again] [TOPIC...]

Records the official compiler's answers to tests/cases/TOPIC.jsonl, or to the .fc files in
tests/cases/TOPIC/, in tests/cases/TOPIC.tsv. Without a TOPIC, it does so for all.

--again   also ask about the cases that have an answer already`;

const CASES = fileURLToPath(new URL("../tests/cases", import.meta.url));

/** @typedef {{name: string, source: string, func?: string}} Case */

/** @type {(text: string) => string} */
const digest = (text) => createHash("sha256").update(text).digest("hex").slice(0, 16);
/** @type {(file: string) => string[]} */
const lines = (file) => fs.readFileSync(file, "utf8").split("\n").filter(Boolean);

/**
 * @param {string} topic
 * @returns {Case[]}
 */
function cases(topic) {
  const folder = path.join(CASES, topic);
  if (!fs.existsSync(folder)) return lines(`${folder}.jsonl`).map((line) => JSON.parse(line));
  const files = fs.readdirSync(folder).filter((file) => file.endsWith(".fc"));
  return files.sort().map((file) => ({
    name: path.parse(file).name,
    source: fs.readFileSync(path.join(folder, file), "utf8"),
  }));
}

/**
 * @param {string} source
 * @param {string} release
 * @returns {Promise<string>} what CONTRIBUTING.md calls the answer, and the Fift text if there is one
 */
async function answer(source, release) {
  const outcome = await compile(source, release);
  if ("hash" in outcome) {
    return `${outcome.hash} ${digest(outcome.boc)}\t${JSON.stringify(bareFift(outcome.fift))}`;
  }
  const ownFault = outcome.crashed || outcome.error.includes("PREPAREDICT:not a cell builder");
  const binding = release === LATEST || outcome.error.includes("does not satisfy");
  return binding && !ownFault ? "rejected" : "either";
}

/**
 * @param {string} topic
 * @param {boolean} again
 * @returns {Promise<void>}
 */
async function record(topic, again) {
  const file = path.join(CASES, `${topic}.tsv`);
  const old = again || !fs.existsSync(file) ? [] : lines(file).map((line) => line.split("\t"));
  const known = new Map(
    old.map(([, release, source, ...said]) => [`${release} ${source}`, said.join("\t")]),
  );
  let [text, asked] = ["", 0];
  for (const { name, source, func } of cases(topic)) {
    for (const release of func ? [func] : topic.startsWith("versions") ? RELEASES : [LATEST]) {
      let said = known.get(`${release} ${digest(source)}`);
      if (!said) [said, asked] = [await answer(source, release), asked + 1];
      text += `${name}\t${release}\t${digest(source)}\t${said}\n`;
    }
  }
  fs.writeFileSync(`${file}.tmp`, text);
  fs.renameSync(`${file}.tmp`, file);
  console.log(`${topic}: ${asked} recorded`);
}

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { again: { type: "boolean" }, help: { type: "boolean", short: "h" } },
  });
  const named = positionals.length > 0 ? positionals : fs.readdirSync(CASES);
  const topics = new Set(named.map((name) => path.parse(name).name));
  if (values.help) console.log(USAGE);
  else for (const topic of topics) await record(topic, Boolean(values.again));
} catch (error) {
  console.error(`${error}\n\n${USAGE}`);
  process.exitCode = 2;
}
