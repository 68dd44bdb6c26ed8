// @ts-nocheck
// Prints the best wall time, in milliseconds, of each of several commands. They take turns, so that
// a slow moment of the machine hits all alike.
import { spawnSync } from "node:child_process";

/** @type {{binaries: string[], flags: string[], runs: number}} */
const { binaries, flags, runs } = JSON.parse(process.argv[2]);
const best = binaries.map(() => Infinity);
for (let run = 0; run < runs; run++) {
  for (const [index, binary] of binaries.entries()) {
    const start = performance.now();
    const { status } = spawnSync(binary, flags, { stdio: "ignore" });
    best[index] = Math.min(best[index], performance.now() - start);
    if (status !== 0) throw new Error(`${binary} failed`);
  }
}
console.log(JSON.stringify(best));
