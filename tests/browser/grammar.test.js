// The TextMate grammar, in the tokenizer that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const raw = JSON.parse(readFileSync(new URL("../../editors/twins.tmLanguage.json", import.meta.url)));
const grammar = await new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar: async () => raw }).loadGrammar(raw.scopeName);

test("the grammar tells keywords, leaders, arrows and comments apart", () => {
  const line = "round 3: {_A'_, B}, drop B -vote-> C // leader D";
  const { tokens } = grammar.tokenizeLine(line, textmate.INITIAL);
  const scope = (word) => tokens.findLast(({ startIndex }) => startIndex <= line.indexOf(word)).scopes.at(-1);
  assert.match(scope("round"), /^keyword/);
  assert.match(scope("drop"), /^keyword/);
  assert.match(scope("leader"), /^comment/);
  assert.equal(new Set(["round", "_A'_", "-vote", "//", "B"].map(scope)).size, 5);
});

test("other languages' comments are comments, but a block's number is not", () => {
  const isComment = (line) => grammar.tokenizeLine(line, textmate.INITIAL).tokens.at(-1).scopes.at(-1).startsWith("comment");
  assert.deepEqual(["heal # a", "heal % a", "heal /* a */", "expect B commits 1A#2"].map(isComment), [true, true, true, false]);
});
