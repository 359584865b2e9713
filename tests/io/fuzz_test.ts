// @ts-nocheck: tests are untyped
/** Every reader, on damaged files, gives a sound result or an error in our own words. */
import { loadPulse } from "@lieflow/lieflow/io";
import { readNotebook } from "../../kernel/notebook/batch.ts";
import { formatIpynb, parseIpynb } from "../../kernel/notebook/format.ts";
import { parseMatrixMarket } from "../../lib/io/matrix_market.ts";
import { npyPieces, parseNpy } from "../../lib/io/npy.ts";
import { parseNpz } from "../../lib/io/npz.ts";
import { parseTable } from "../../lib/io/table.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { EXPORTS } from "./instruments.ts";
import { mutations, testWithFile } from "./support.ts";

const JSON_TOKENS = ["null", "[]", "{}", '"', ",", "-", "1e999", "0", "true", "\n", [0xff], [0]];
/** The runtime's words for a slip in our code. */
const SLIP =
  /Cannot (read properties|destructure|convert)|is not (a function|iterable)|Invalid (typed )?array|call stack/;

/** Reads each input, and checks the results. Both outcomes must occur. */
async function fuzz(inputs, read, check) {
  const outcomes = new Set();
  for (const bytes of inputs) {
    const shown = JSON.stringify(String.fromCharCode(...bytes.subarray(0, 400)));
    const { result, error } = await Promise.try(read, bytes).then((result) => ({ result }), (error) => ({ error }));
    if (error) {
      assert(/^Cannot (read|load) /.test(error.message) && !SLIP.test(error.message), `${shown}: ${error.stack}`);
    } else assert(check(result), `${shown} gave an unsound result`);
    outcomes.add(error ? "error" : "result");
  }
  assertEquals(outcomes.size, 2);
}

/** JSON with each of its values in turn replaced by values of other types. */
function* retyped(root, node = root) {
  for (const [key, value] of Object.entries(node)) {
    for (const other of [null, undefined, -1, "x", [], [null], { toString: 0 }]) {
      node[key] = other;
      yield new TextEncoder().encode(JSON.stringify(root));
    }
    node[key] = value;
    if (typeof value === "object" && value !== null) yield* retyped(root, value);
  }
}

const readBytesAsTable = (bytes) => parseTable("read it", bytes);
const isSoundTable = ({ names, columns }) =>
  names.length > 0 && names.length === columns.length &&
  columns.every(({ size, data }) => size > 0 && size === columns[0].size && data.every(Number.isFinite));

Deno.test("readTable() survives damaged tables", async () => {
  const samples = [
    "t,v\n0,1.5\n1,2e-3\n",
    'Run\r\n"t";"v"\r\ns;V\r\n0,5;1\r\n2;3\r\n',
    "# t v\n0 1D0\n1\t2 # c\n",
    "1\n2",
  ];
  const tokens = [...',;\t \n\r"#.-e|(', "sep=,\n", "NaN", "1,234", "\ufeff", [0xff, 0xfe], [0]];
  await fuzz(mutations(1, samples, tokens, 3000), readBytesAsTable, isSoundTable);
});

Deno.test("readTable() ends on long runs of one token", async () => {
  const tokens = ["1", " ", "\n", ",", "1,", "1 ", '"', "#", "(", "( ", "a ", "'", "\t ", ".", "-"];
  const places = [(run) => `${run}x\n0 1\n#`, (run) => `# ${run}\n0,1.5\n`, (run) => `a,b\n0,1\n1,${run}x`];
  const texts = tokens.flatMap((token) => places.map((place) => place(token.repeat(10_000))));
  await fuzz(texts.map((text) => new TextEncoder().encode(text)), readBytesAsTable, isSoundTable);
});

Deno.test("readNpy() survives damaged arrays", async () => {
  const samples = [false, true].map((complex) =>
    [...npyPieces({ shape: [2, 1], complex, data: new Float64Array(complex ? 4 : 2) }, complex)].flatMap((a) => [...a])
  );
  const tokens = [..."0129,()'[-LiuO", "999999999", "True", [255, 255], [2], [0]];
  await fuzz(
    mutations(2, samples, tokens, 3000),
    (bytes) => parseNpy("read it", bytes),
    ({ shape, complex, data }) => data.length === shape.reduce((a, b) => a * b, complex ? 2 : 1),
  );
});

Deno.test("readTable() survives damaged exports of instruments", async () => {
  const tokens = [...",\t\n#:=", "#NV", ",,,", "Start", "Comment", "1e999"];
  await fuzz(mutations(6, Object.values(EXPORTS).map(([text]) => text), tokens, 1000), readBytesAsTable, isSoundTable);
});

Deno.test("readNpz() gives the true arrays of a damaged archive, or none", async () => {
  const sample = await Deno.readFile(new URL("fixtures/arrays.npz", import.meta.url));
  const whole = JSON.stringify(await parseNpz("it", sample)), tokens = [[255, 255, 255, 255], [0], [1], [8], "PK"];
  await fuzz(
    mutations(7, [sample], tokens, 1500),
    (bytes) => parseNpz("it", bytes),
    (arrays) => JSON.stringify(arrays) === whole,
  );
});

Deno.test("readMatrixMarket() survives damaged matrices", async () => {
  const samples = [
    "coordinate complex hermitian\n% c\n3 3 2\n1 1 1.5 0\n3 2 -1e0 2\n",
    "array real skew-symmetric\n3 3\n1\n2\n3\n",
    "coordinate pattern symmetric\n2 2 2\n1 2\n2 2\n",
  ].map((text) => `%%MatrixMarket matrix ${text}`);
  await fuzz(
    mutations(8, samples, [..."0129 \n%-.e", "999999999", "nan", [0xff]], 3000),
    (bytes) => parseMatrixMarket("read it", bytes),
    ({ size, compressed: { pattern, re, im = [] } }) =>
      pattern.columns.every((j) => j >= 0 && j < size) && [...re, ...im].every(Number.isFinite),
  );
});

function viaFile(path, read) {
  return (bytes) => {
    Deno.writeFileSync(path, bytes);
    return read(path);
  };
}

testWithFile("loadPulse() survives damaged pulses", async (path) => {
  const text = await Deno.readTextFile(new URL("fixtures/pulse_v1.json", import.meta.url));
  const inputs = [...mutations(3, [text], JSON_TOKENS, 500), ...retyped(JSON.parse(text))];
  await fuzz(inputs, viaFile(path, loadPulse), ({ pulse }) => Number.isFinite(pulse.at(pulse.duration / 3)));
});

testWithFile("the notebook readers survive damaged notebooks", async (path) => {
  const script = '// ---\n// a: b\n// ---\n// %% [markdown]\n// # A\n\n// %% tags=["x"]\nconst a = 1;\n';
  const cell = { cell_type: "markdown", id: "a", metadata: { tags: [] }, source: ["a\n", "b"], attachments: {} };
  const notebook = { nbformat: 4, metadata: { kernelspec: { language: "typescript" } }, cells: [cell] };
  const sources = ({ cells }) => JSON.stringify(cells.map(({ cell_type, source }) => [cell_type, source]));
  const survivesSaving = (result) => sources(parseIpynb(formatIpynb(result))) === sources(result);
  const scripts = mutations(4, [script], ["// %%", "\n", "\r", "[raw]", "tags=[", "// ---\n", [0xff]], 400);
  await fuzz(scripts, viaFile(`${path}.ts`, readNotebook), survivesSaving);
  const files = [...mutations(5, [JSON.stringify(notebook)], JSON_TOKENS, 400), ...retyped(notebook)];
  await fuzz(files, viaFile(`${path}.ipynb`, readNotebook), survivesSaving);
});
