#!/usr/bin/env node
// Runs the binary from the package for this platform, passing on its streams, signals and status.
"use strict";

const { spawn } = require("node:child_process");

/** @returns {string[]} The packages that could hold a binary for this machine, best first. */
function candidates() {
  const name = `rexamine-${process.platform}-${process.arch}`;
  return process.platform === "linux" ? [`${name}-gnu`, `${name}-musl`] : [name];
}

/** @returns {string | undefined} */
function findBinary() {
  const file = process.platform === "win32" ? "rexamine.exe" : "rexamine";
  // npm installs only the package whose `libc` fits, so asking which one is here is enough.
  for (const name of candidates()) {
    try {
      return require.resolve(`${name}/${file}`);
    } catch {
      continue;
    }
  }
  return undefined;
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`rexamine: ${message}`);
  process.exit(2);
}

const binary =
  findBinary() ?? fail(`no binary for this platform: install ${candidates().join(" or ")} beside this package`);
const child = spawn(binary, process.argv.slice(2), { stdio: "inherit" });

// An editor stops its language server by a signal to this process.
/** @type {NodeJS.Signals[]} */
const forwarded = ["SIGINT", "SIGTERM", "SIGHUP"];
for (const signal of forwarded) {
  process.on(signal, () => child.kill(signal));
}
child.on("error", (error) => fail(`cannot run ${binary}: ${error.message}`));
child.on("exit", (status, signal) => {
  process.exitCode = status ?? 2;
  if (signal !== null) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
});
