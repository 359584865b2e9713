// @ts-nocheck: tests are untyped
import { createMessage } from "../../kernel/jupyter/message.ts";
import { formatIpynb, parseIpynb } from "../../kernel/notebook/format.ts";
import { OutputRecorder } from "../../kernel/notebook/outputs.ts";
import { parsePercent } from "../../kernel/notebook/percent.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { texts } from "./support.ts";

Deno.test("parsePercent() reads jupytext's header, cell types, tags and Windows line ends", () => {
  const text = `// ---\n// jupyter: {}\n// ---\n// deno-lint-ignore-file\n\n// %% [markdown]\n// # A\n//\n//   - $x$\n
// %% Title tags=["slow", "b"]\n\n  one(); // %% no marker\n\n// note\n// %%\n// %% [raw]\n// as is`;
  const expected = [
    { cell_type: "markdown", metadata: {}, source: "# A\n\n  - $x$" },
    { cell_type: "code", metadata: { tags: ["slow", "b"] }, source: "  one(); // %% no marker\n\n// note" },
    { cell_type: "raw", metadata: {}, source: "as is" },
  ];
  assertEquals(parsePercent(text).cells, expected);
  assertEquals(parsePercent(text.replaceAll("\n", "\r\n")).cells, expected);
  assertEquals(parsePercent("1 + 1\n").cells.map((cell) => cell.source), ["1 + 1"]);
});

Deno.test("formatIpynb() gives cells distinct ids that outlast edits elsewhere", () => {
  const ids = (text) => JSON.parse(formatIpynb(parsePercent(text))).cells.map((cell) => cell.id);
  const before = ids("// %%\na\n// %%\na\n// %%\nb");
  assertEquals(new Set(before).size, 3);
  assertEquals(ids("// %%\nnew\n// %%\na\n// %%\na\n// %%\nb").slice(1), before);
});

Deno.test("parseIpynb() keeps ids and metadata, and drops old outputs and timestamps", () => {
  const metadata = { tags: ["t"], execution: { "iopub.status.busy": "2020-01-01" } };
  const cell = { cell_type: "code", id: "mine", metadata, source: ["a\n", "b"], execution_count: 4, outputs: [{}] };
  const file = JSON.parse(formatIpynb(parseIpynb(JSON.stringify({ nbformat: 4, metadata: { k: 1 }, cells: [cell] }))));
  assertEquals(file.cells, [{ ...cell, metadata: { tags: ["t"] }, execution_count: null, outputs: [] }]);
  assertEquals([file.metadata.k, file.metadata.kernelspec.name], [1, "lieflow"]);
});

function recorded(...messages) {
  const [recorder, outputs] = [new OutputRecorder("file:///home/me/"), []];
  for (const [type, content] of messages) recorder.record(outputs, createMessage(type, content));
  return { outputs };
}

const print = (text, name = "stdout") => ["stream", { name, text }];
const show = (type, text, display_id) => [type, { data: { "text/plain": text }, transient: { display_id } }];

Deno.test("OutputRecorder names the files in an error without the folders above them", () => {
  const urls = ["home/me/a b/x.ts", "home/me/a%20b/c/x.ts", "home/me/x.ts", "home/you/x.ts"]
    .concat("home/me/.cache/deno/npm/example.org/p/1.0.0/x.js", "opt/app/node_modules/p/x.js");
  const [recorder, outputs] = [new OutputRecorder("file:///home/me/a%20b/"), []];
  const content = { ename: "Error", evalue: "", traceback: urls.map((url) => `at f (file:///${url}:1:2)`) };
  recorder.record(outputs, { header: { msg_type: "error" }, content });
  const names = ["./x.ts", "./c/x.ts", "../x.ts", "../../you/x.ts", "npm:p/1.0.0/x.js", "npm:p/x.js"];
  assertEquals(outputs[0].traceback, names.map((name) => `at f (${name}:1:2)`));
});

Deno.test("OutputRecorder joins streams, and clears at once or at the next output", () => {
  assertEquals(texts(recorded(print("a"), print("b"), print("c", "stderr"))), ["ab", "c"]);
  assertEquals(texts(recorded(print("a"), ["clear_output", { wait: false }])), []);
  assertEquals(texts(recorded(print("a"), ["clear_output", { wait: true }])), ["a"]);
  assertEquals(texts(recorded(print("a"), ["clear_output", { wait: true }], print("b"), print("c"))), ["bc"]);
});

Deno.test("OutputRecorder updates the displays of one id only, and stores no id", () => {
  const cell = recorded(
    show("display_data", "a", "id-1"),
    show("display_data", "b", "id-2"),
    show("display_data", "c"),
    show("update_display_data", "A", "id-1"),
    show("update_display_data", "lost"),
  );
  assertEquals(texts(cell), ["A", "b", "c"]);
  assert(!JSON.stringify(cell).includes("id-"));
});

Deno.test("OutputRecorder gives an error relative paths", () => {
  const error = ["error", { ename: "E", evalue: "no file:///home/me/b.ts", traceback: ["at file:///home/me/a.ts:1"] }];
  const cell = recorded(print("a"), error, print("b"));
  assertEquals(texts(cell), ["a", "no ./b.ts", "b"]);
  assertEquals(cell.outputs[1].traceback, ["at ./a.ts:1"]);
});

Deno.test("parsePercent() splits at every marker of jupytext, but not inside a template string", () => {
  const template = "const text = `a ${`${{ b: '`' }.b}`}\n// %% not a cell\n`;", pattern = "/[`]/.test('`') // `";
  const text =
    `// %%\n${template}\n// %%% Part tags=["a b", "c"]\n${pattern}\n  //  %%\n1 / 2\n// In[3]:\n3\n// %%time\n`;
  const { cells } = parsePercent(text);
  assertEquals(cells.map(({ source }) => source), [template, pattern, "1 / 2", "3\n// %%time"]);
  assertEquals(cells[1].metadata.tags, ["a b", "c"]);
});

Deno.test("parsePercent() reads a cell's metadata as jupytext writes it", () => {
  const metadata = (marker) => JSON.parse(formatIpynb(parsePercent(`// %% ${marker}\n1`))).cells[0].metadata;
  const jupyter = { source_hidden: true };
  assertEquals(metadata(`jupyter={"source_hidden": true}`), { jupyter });
  assertEquals(metadata(`Where x = y [markdown] jupyter={'source_hidden': True} tags=["a"] note="if n=1 b=2"`), {
    jupyter,
    tags: ["a"],
    note: "if n=1 b=2",
  });
  assertEquals(metadata("tags=[slow, b] and a remark"), { tags: ["slow", "b"] });
});
