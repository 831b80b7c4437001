// An extension that works in the editor as a user would, and reports how far it came.
"use strict";

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const vscode = require("vscode");

const PATIENCE_MS = 120_000;
const { commands, languages, window, workspace, Range, Uri } = vscode;
const folder = workspace.workspaceFolders?.[0].uri.fsPath ?? "";

/**
 * @param {string} name
 * @param {string} text
 */
function write(name, text) {
  fs.writeFileSync(path.join(folder, name), text);
  return Uri.file(path.join(folder, name));
}

/**
 * @param {vscode.Uri} uri
 * @param {string[]} rules
 */
async function awaitRules(uri, rules) {
  const ours = () => languages.getDiagnostics(uri).filter((it) => it.source === "rexamine");
  const codes = () => ours().map((it) => it.code);
  for (const end = Date.now() + PATIENCE_MS; `${codes()}` !== `${rules}` && Date.now() < end; ) await sleep(50);
  assert.deepEqual(codes(), rules, `${uri}`);
  return ours();
}

/**
 * @param {vscode.Uri} uri
 * @param {vscode.Range} range
 * @param {string} text
 */
async function type(uri, range, text) {
  const edit = new vscode.WorkspaceEdit();
  edit.replace(uri, range, text);
  assert(await workspace.applyEdit(edit));
}

/**
 * The editor itself sometimes cancels a request to its providers. A user would ask again.
 * @template T
 * @param {string} command
 * @param {unknown[]} args
 * @returns {Promise<T>}
 */
async function ask(command, ...args) {
  for (let tries = 1; ; tries++) {
    try {
      return await commands.executeCommand(command, ...args);
    } catch (error) {
      if (tries === 5 || !(error instanceof Error) || error.name !== "Canceled") throw error;
      await sleep(500);
    }
  }
}

/**
 * @param {vscode.Uri} uri
 * @param {vscode.Range} range
 */
async function quickFix(uri, range) {
  /** @type {vscode.CodeAction[]} */
  const actions = await ask("vscode.executeCodeActionProvider", uri, range, "quickfix");
  const fix = actions.find((action) => action.title.startsWith("Fix:"));
  assert(fix?.edit && (await workspace.applyEdit(fix.edit)), JSON.stringify(actions));
}

/** @param {vscode.TextDocument} document */
async function hoverFixAndSave(document) {
  const { uri } = document;
  const [{ range }] = await awaitRules(uri, ["exponential-backtracking"]);
  /** @type {vscode.Hover[]} */
  const hovers = await ask("vscode.executeHoverProvider", uri, range.start);
  const texts = hovers.flatMap((hover) => hover.contents).map((it) => (typeof it === "string" ? it : it.value));
  assert.match(texts.join(), /exponential/);
  await quickFix(uri, range);
  await awaitRules(uri, []);

  await type(uri, new Range(0, 0, 0, 0), "/^(?:a+)+$/.test(s);\n/^[A-z]/.test(s);\n");
  await awaitRules(uri, ["exponential-backtracking", "accidental-range"]);
  await commands.executeCommand("workbench.action.files.save");
  await awaitRules(uri, ["accidental-range"]);
  assert.match(fs.readFileSync(uri.fsPath, "utf8"), /^\/\^a\+\$\/.*\n.*A-z/);
}

async function notebook() {
  const cell = (/** @type {string} */ source) => ({ cell_type: "code", source, metadata: {}, outputs: [] });
  const cells = [cell("import re"), cell('%time x = 1\nif re.match(r"^(?:\\d+)+$", s): pass')];
  const file = { cells, metadata: { language_info: { name: "python" } }, nbformat: 4, nbformat_minor: 2 };
  const opened = await workspace.openNotebookDocument(write("a.ipynb", JSON.stringify(file)));
  await window.showNotebookDocument(opened);
  const { document } = opened.cellAt(1);
  const [{ range }] = await awaitRules(document.uri, ["exponential-backtracking"]);
  assert.equal(document.getText(range), "(?:\\d+)+");
  await quickFix(document.uri, range);
  await awaitRules(document.uri, []);
  assert.match(document.getText(), /r"\^\\d\+\$"/);
}

async function otherFiles() {
  const component = write("a.vue", "<script>\n/^[A-z]/.test(s);\n</script>\n");
  await window.showTextDocument(component, { preview: false });
  await awaitRules(component, ["accidental-range"]);

  const part = write("part.js", "export const WORD = '(?:a+)+';\n");
  const user = write("user.js", "import { WORD } from './part.js';\nnew RegExp(`^${WORD}$`).test(s);\n");
  await window.showTextDocument(part, { preview: false });
  const [{ relatedInformation }] = await awaitRules(part, ["exponential-backtracking"]);
  assert(relatedInformation?.some(({ location }) => location.uri.fsPath === user.fsPath));
  await window.showTextDocument(user, { preview: false });
  await type(user, new Range(1, 20, 1, 21), "");
  await awaitRules(part, []);
}

/** @param {vscode.Uri} uri a file with one `accidental-range` */
async function settings(uri) {
  write("quiet.toml", "ignore = ['accidental-range']");
  await workspace.getConfiguration("rexamine").update("config", "quiet.toml");
  await type(uri, new Range(0, 0, 0, 0), "new RegExp('(');\n");
  await awaitRules(uri, ["invalid-pattern"]);
  await workspace.getConfiguration("rexamine").update("enable", false);
  await awaitRules(uri, []);
}

async function session() {
  const { document } = await window.showTextDocument(Uri.file(path.join(folder, "a slug.js")), { preview: false });
  await awaitRules(document.uri, ["exponential-backtracking"]);
  if (!workspace.isTrusted) return "passed the first step, without trust";
  await hoverFixAndSave(document);
  await notebook();
  await otherFiles();
  await settings(document.uri);
  return "passed every step";
}

exports.activate = function () {
  session()
    .catch((error) => `failed: ${error.stack}`)
    .then((report) => fs.writeFileSync(process.env.SESSION_REPORT ?? "", `${report}\n`));
};
