// @ts-nocheck: tests are untyped
import ndarray from "ndarray";
import { eulerMaruyama, fromArray, identity, linspace, toArray } from "@lieflow/lieflow";
import { toDense } from "../../lib/array/input.ts";
import { assertEquals, assertThrows } from "../support/assert.ts";

Deno.test("toArray() reads every form of input alike", () => {
  const expected = [[1, 2, 3], [4, 5, 6]];
  const forms = [
    expected.map((row) => Float32Array.from(row)),
    ndarray(Int32Array.of(1, 4, 2, 5, 3, 6), [3, 2]).transpose(1, 0),
    ndarray([6, 0, 5, 0, 4, 0, 3, 0, 2, 0, 1], [2, 3], [-6, -2], 10),
    ndarray({ get: (k) => k + 1, set() {}, length: 6 }, [2, 3]),
    [ndarray([1, 2, 3]), ndarray([0, 4, 5, 6]).lo(1)],
  ];
  for (const form of forms) assertEquals(toArray(form), expected);
  assertEquals(toArray({ re: forms[1], im: forms[2] }), { re: expected, im: expected });
  assertEquals(toArray({ im: [1, 2] }), { re: [0, 0], im: [1, 2] });
});

Deno.test("fromArray() makes a contiguous copy", () => {
  const source = Float64Array.of(1, 2), view = fromArray(source);
  view.set(0, 9);
  assertEquals([...source], [1, 2]);
  assertEquals([...fromArray({ re: [1, 2], im: [3, 4] }).im.data], [3, 4]);
});

Deno.test("toDense() names the entry that is wrong", () => {
  assertThrows(
    () => toDense([[1, 2], [3]], "A"),
    TypeError,
    "A[1] is a vector of length 1, but must be a vector of length 2",
  );
  assertThrows(() => toDense([1, "2"], "y0"), TypeError, 'y0[1] is "2"');
  assertThrows(() => toDense([[1, 2], [3, NaN]], "A"), RangeError, "A[1][1] is NaN");
  assertThrows(() => toDense({ re: [1, 2], im: [0, Infinity] }, "y0"), RangeError, "y0.im[1] is Infinity");
  assertThrows(() => toDense({ re: [1, 2], im: [0] }, "y0"), TypeError, "y0.im is a vector of length 1");
  assertThrows(() => toDense([{ re: 1, im: 0 }], "y0"), TypeError, "{ re: […], im: […] }");
  assertThrows(() => toDense(null, "y0"), TypeError, "y0 is null");
  const loop = [];
  loop.push(loop);
  assertThrows(() => toDense(loop, "y0"), TypeError, "must be a number");
});

Deno.test("identity() refuses a size that would not fit, and linspace() ends exactly", () => {
  assertThrows(() => identity(1e5), RangeError, "2 GiB");
  assertEquals(linspace(0.1, 0.3, 3).at(-1), 0.3);
  assertEquals(linspace(1, 0, 5), [1, 0.75, 0.5, 0.25, 0]);
});

Deno.test("a call that has no options refuses any, also one that is a function", () => {
  assertEquals(eulerMaruyama({}).order, eulerMaruyama().order);
  assertThrows(() => eulerMaruyama({ jacobian: () => 1 }), TypeError, "has no options");
});
