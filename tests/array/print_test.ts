// @ts-nocheck: tests are untyped
import { deepStrictEqual } from "node:assert";
import { inspect } from "node:util";
import ndarray from "ndarray";
import { fromArray, identity } from "../../lib/mod.ts";
import { expm } from "../../lib/linalg/mod.ts";
import { assert, assertEquals } from "../support/assert.ts";

const lines = (value) => Deno.inspect(value).split("\n");

Deno.test("a view prints its own entries, whatever its strides", () => {
  const matrix = fromArray([[1, 2, 3], [40, 1 / 3, -6]]);
  assertEquals(lines(matrix), ["real, 2×3", "   1         2   3", "  40  0.333333  -6"]);
  assertEquals(lines(matrix.pick(null, 2)), ["real, 2", "  3  -6"]);
  assertEquals(lines(matrix.step(1, -2).transpose(1, 0)), ["real, 2×2", "  3  -6", "  1  40"]);
  assertEquals(lines(matrix.pick(1, 0)), ["real, one number", "  40"]);
  assertEquals(lines(matrix.hi(0, 3)), ["real, 0×3"]);
  assertEquals(inspect(matrix), Deno.inspect(matrix));
});

Deno.test("a complex array prints as one table, and still equals a plain pair", () => {
  const z = fromArray({ re: [1, 0], im: [-2, 0.5] });
  assertEquals(lines(z), ["complex, 2", "  1-2i  0+0.5i"]);
  deepStrictEqual(z, { re: z.re, im: z.im });
  assertEquals(lines(expm({ re: [[0, 0], [0, 0]], im: [[0, 1], [0, 0]] })).slice(1), ["  1+0i  0+1i", "  0+0i  1+0i"]);
  assert(Deno.inspect(Object.assign(z, { note: "mine" })).includes("mine"));
});

Deno.test("a large array prints its ends", () => {
  const numbered = (n) => Array.from({ length: n }, (_, k) => k);
  assertEquals(lines(fromArray(numbered(1000)))[1], "  0  1  2  3  4  5  …  994  995  996  997  998  999");
  assertEquals(lines(identity(100)).length, 14);
  const blocks = lines(fromArray(numbered(3).map((i) => numbered(7).map((j) => [[10 * i + j]]))));
  assertEquals(blocks.join("").replace(/\s+/g, " "), "real, 3×7×1×1 [0][0] 0 [0][1] 1 ⋮ [2][5] 25 [2][6] 26");
  const wide = fromArray({ re: numbered(50).map(Math.sin), im: numbered(50).map(Math.cos) });
  assert(lines(wide).every((line) => line.length <= 110));
});

Deno.test("printing adds no key to a view, and leaves other element types alone", () => {
  assertEquals(Reflect.ownKeys(identity(2)), ["data", "shape", "stride", "offset"]);
  assert(Deno.inspect(ndarray(new Int32Array(4), [2, 2])).includes("stride"));
});
