// Reads [pattern, flags] pairs as JSON, and prints the seconds that recheck takes over them.
// Run it in the folder where recheck is installed.
"use strict";

const { readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");

process.env.RECHECK_BACKEND = "native";
/** @type {{ check(pattern: string, flags: string): Promise<unknown> }} */
const recheck = createRequire(join(process.cwd(), "package.json"))("recheck");

async function main() {
  /** @type {[string, string][]} */
  const patterns = JSON.parse(readFileSync(0, "utf8"));
  // Starting its worker is not counted.
  await recheck.check("a", "");
  const start = performance.now();
  for (const [pattern, flags] of patterns) {
    await recheck.check(pattern, flags);
  }
  console.log((performance.now() - start) / 1000);
}

main();
