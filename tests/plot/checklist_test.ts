// @ts-nocheck: tests are untyped
import { checklist, table } from "../../lib/plot/mod.ts";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";

const CASES = [
  // The check, values that pass, values that fail, and its other arguments.
  ["near", [104, 96], [106, 94], 100, { relative: 0.05 }],
  ["near", [-1.04e-30], [1e-30, 0], -1e-30, { relative: 0.05 }],
  ["near", [0.09], [-0.11], 0, { absolute: 0.1 }],
  ["near", [2.9, 0.34], [3.1, 0.33, -1, 0], 1, { factor: 3 }],
  ["near", [-2], [2], -1, { factor: 3 }],
  ["near", [7, [7, 7]], [7 + 1e-15, [7, 8]], 7],
  ["near", [Float64Array.of(1, 2.01)], [[1, 2.1], [NaN, 2]], [1, 2], { relative: 0.01 }],
  ["near", [{ re: 1.05, im: 1.05 }], [{ re: 1.08, im: 1.08 }, 1], { re: 1, im: 1 }, { absolute: 0.1 }],
  ["near", [], [1, Infinity], Infinity, { relative: 0.1 }],
  ["below", [0.5, [0, -3]], [1, [0, 2]], 1],
  ["above", [2, Infinity], [1], 1],
  ["between", [1, 2], [0.9, 2.1], [1, 2]],
];

Deno.test("checklist() passes what is within a tolerance, and fails what is outside and NaN", () => {
  for (const [kind, good, bad, ...rest] of CASES) {
    for (const ours of good) checklist()[kind]("it", ours, ...rest);
    const nan = Array.isArray(rest[0]) && kind === "near" ? [NaN, NaN] : NaN;
    for (const ours of [...bad, nan]) assertThrows(() => checklist()[kind]("it", ours, ...rest), Error, '"it" fails');
  }
  assertThrows(() => checklist().holds("it", false), Error, '"it" fails');
});

Deno.test("checklist() names both values of a failure, and keeps it in the table", () => {
  const checks = checklist();
  checks.near("π", 3.14159265, 3.1415927, { absolute: 1e-7, source: "paper" });
  checks.report("speed-up", 1.8, 4.7, { note: "two cores" });
  assertThrows(() => checks.near("pair", [1, 2.5], [1, 2]), Error, "entry 1 of ours is 2.5, but should be 2");
  const lines = checks.toString().split("\n").map((line) => line.split(/ {2,}/));
  assertEquals(lines[0], ["1 of 2 checks hold"]);
  assertEquals(lines[3], ["π", "3.14159265", "3.1415927", "±1e-7", "paper", "holds"]);
  assertEquals(lines[4], ["speed-up", "1.8", "4.7", "paper", "not asserted: two cores"]);
  assertEquals(lines[5].at(-1), "FAILS");
});

Deno.test("checklist() refuses checks that could not fail", () => {
  const checks = checklist();
  assertThrows(() => checks.near("a", [], []), RangeError, "empty");
  assertThrows(() => checks.below("a", [], 1), RangeError, "empty");
  assertThrows(() => checks.near("a", [1], [1, 2]), TypeError, "length 2");
  assertThrows(() => checks.near("a", 1, 1, { rtol: 1 }), TypeError, "unknown option");
  assertThrows(() => checks.near("a", 1, 2, { relative: Infinity }), RangeError, "relative");
  assertThrows(() => checks.below("a", undefined, 1), TypeError, "undefined");
  assertThrows(() => checks.holds("a", () => false), TypeError, "boolean");
});

Deno.test("table() aligns columns and formats numbers", () => {
  const rows = [{ name: "a", n: 123456, error: 1.23456e-7 }, { name: "long", n: 0.5, error: 2e10, ok: true }];
  assertEquals(table(rows).toString().split("\n"), [
    "name       n     error  ok",
    "----  ------  --------  ---",
    "a     123456  1.235e-7",
    "long     0.5      2e10  yes",
  ]);
  assertEquals(table([[{ re: 1, im: -2 }, NaN, 12345.678]]).toString(), "1 - 2i  NaN  12346");
  assertThrows(() => table([[1, 2], [3]]), TypeError, "row 1 has 1 cells");
  assertThrows(() => table(rows, { columns: ["name", "eror"] }), TypeError, "no row has that key");
});

Deno.test("table() keeps text as text", () => {
  const text = '</td><script>a"b</script>\x1b[2J';
  const bundle = table([{ [text]: text }], { title: text })[Symbol.for("Jupyter.display")]();
  const tags = new Set([...bundle["text/html"].matchAll(/<(\w+)/g)].map((match) => match[1]));
  assertEquals([...tags], ["table", "caption", "thead", "tr", "th", "tbody", "td"]);
  assert(!bundle["text/plain"].includes("\x1b"));
});
Deno.test("table() keeps a number's exponent on its line", () => {
  const html = table([[[1.5e-7, 2]]]).toHtml();
  assertEquals(html.match(/nowrap">(.*?)</)[1], "5e-7");
  assertEquals(html.replace(/<.*?>/g, ""), "1.5e-7, 2");
});
