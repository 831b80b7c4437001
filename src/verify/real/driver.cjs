// Runs patterns on Node for `rexamine verify`. The protocol is described in child.rs.
"use strict";

const process = require("node:process");
const readline = require("node:readline");
const vm = require("node:vm");

/**
 * @typedef {object} Request
 * @property {"compile" | "run" | "time"} op
 * @property {number[]} pattern
 * @property {string} flags
 * @property {"search" | "match" | "fullmatch" | "all"} mode
 * @property {number[][]} texts
 * @property {[number[], number][]} runs
 * @property {number} limit
 */

/** @param {number[]} units */
function decode(units) {
  return units.map((unit) => String.fromCodePoint(unit)).join("");
}

/**
 * @param {Request} request
 * @param {string} extraFlags
 */
function compileForMode(request, extraFlags) {
  const source = decode(request.pattern);
  const modeFlag = { search: "", match: "y", fullmatch: "y", all: "g" }[request.mode];
  const flags = request.flags.replace(/[dgy]/g, "") + modeFlag + extraFlags;
  return new RegExp(request.mode === "fullmatch" ? `(?:${source})(?![\\s\\S])` : source, flags);
}

/** @param {Request} request */
function run(request) {
  const regex = compileForMode(request, "d");
  return request.texts.map(decode).map((text) => {
    regex.lastIndex = 0;
    const matches = regex.global ? [...text.matchAll(regex)] : [regex.exec(text)];
    return matches.flatMap((match) => (match?.indices ? [[...match.indices]] : []));
  });
}

/** @param {Request} request */
function time(request) {
  const regex = compileForMode(request, "");
  const text = request.runs.map(([units, count]) => decode(units).repeat(count)).join("");
  // V8 interprets a pattern at first, and compiles it for each width of string when it is reused.
  for (const sample of ["", "", "\u3042", "\u3042"]) sample.search(regex);
  const cpuBefore = process.cpuUsage();
  const before = process.hrtime.bigint();
  text.match(regex);
  const elapsed = Number(process.hrtime.bigint() - before) / 1e9;
  const cpu = process.cpuUsage(cpuBefore);
  // The clock counts waiting too, and CPU time counts other threads.
  return Math.min(elapsed, (cpu.user + cpu.system) / 1e6);
}

/** @param {Request} request */
function answer(request) {
  try {
    new RegExp(decode(request.pattern), request.flags);
  } catch (error) {
    return { refused: String(error).split(": ").at(-1) };
  }
  if (request.op === "run") return { matches: run(request) };
  return request.op === "time" ? { seconds: time(request) } : "ready";
}

// Only a script can be interrupted. The limit also ends a driver whose parent was killed.
const interruptible = new vm.Script("job()");
const context = vm.createContext({});

/** @param {Request} request */
function answerInTime(request) {
  context.job = () => answer(request);
  try {
    return interruptible.runInContext(context, { timeout: Math.ceil(request.limit * 1000) });
  } catch (error) {
    const { code } = /** @type {{code?: string}} */ (error);
    return code === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? "timed-out" : { failed: String(error) };
  }
}

/** @param {unknown} reply */
function send(reply) {
  process.stdout.write(`${JSON.stringify(reply)}\n`);
}

send({ version: `Node ${process.versions.node}` });
readline.createInterface({ input: process.stdin }).on("line", (line) => {
  send(answerInTime(JSON.parse(line)));
});
