// @ts-nocheck: tests are untyped
import { linearOde, solve } from "@lieflow/lieflow";
import { readMatrixMarket } from "@lieflow/lieflow/io";
import { applyOperator } from "@lieflow/lieflow/linalg";
import { assertClose, assertRejects } from "../support/assert.ts";
import { testWithFile } from "./support.ts";

async function read(path, text) {
  await Deno.writeTextFile(path, `%%MatrixMarket matrix ${text.replaceAll("|", "\r\n")}`);
  return await readMatrixMarket(path);
}

testWithFile("readMatrixMarket() fills in each symmetry, in both formats", async (path) => {
  // Each matrix is applied to (1, 10).
  const cases = [
    ["coordinate real general|% note||2 2 3|1 2 2|2 1 3D0|1 2 .5", [25, 3]],
    ["coordinate integer symmetric|2 2 2|1 1 1|1 2 2", [21, 2]],
    ["Coordinate Pattern Symmetric|2 2 2|2 1|2 2", [10, 11]],
    ["coordinate complex hermitian|2 2 2|1 1 1 0|2 1 2 3", { re: [21, 2], im: [-30, 3] }],
    ["coordinate real general|2 2 0", [0, 0]],
    ["array real general|2 2|1|2|3|4", [31, 42]],
    ["array real symmetric|2 2|1|2|4", [21, 42]],
    ["array complex symmetric|2 2|0 1|2 3|0 0", { re: [20, 2], im: [31, 3] }],
    ["array complex skew-symmetric|2 2|2 3", { re: [-20, 2], im: [-30, 3] }],
  ];
  for (const [text, product] of cases) assertClose(applyOperator(await read(path, text), [1, 10]), product, 0, text);
  const A = await read(path, "array real skew-symmetric|2 2|1");
  assertClose(solve(linearOde({ A, y0: [1, 0], span: [0, 1] })).final, [Math.cos(1), Math.sin(1)], 1e-8);
});

testWithFile("readMatrixMarket() names what is wrong with a file", async (path) => {
  const cases = [
    ["coordinate real general|2 2 2|1 1 1", SyntaxError, "1 entries of 2"],
    ["coordinate real general|2 2 1|1 1 1|2 2 1", SyntaxError, "line 4 is one entry too many"],
    ["coordinate real general|2 2 1|0 1 1", RangeError, "line 3 has the place (0, 1)"],
    ["coordinate real general|2 2 1|1 1 1 2", SyntaxError, "must have 3 numbers"],
    ["coordinate real general|2 2 1|1 1 1,5", SyntaxError, '"1,5"'],
    ["coordinate real general|2 3 0", TypeError, "must be square"],
    ["coordinate real general|999999999 999999999 0", RangeError, "order"],
    ["array real general|99999 99999|1", SyntaxError, "cut short"],
    ["array pattern general|1 1", SyntaxError, '"pattern"'],
    ["coordinate integer general|1 1 1|1 1 9007199254740993", RangeError, "no integer"],
    ["coordinate real skew-symmetric|2 2 1|1 1 1", SyntaxError, "diagonal"],
    ["coordinate complex hermitian|2 2 1|1 1 1 1", SyntaxError, "diagonal"],
    ["coordinate real symmetric|2 2 2|1 2 1|2 1 1", SyntaxError, "both (1, 2) and (2, 1)"],
  ];
  for (const [text, type, message] of cases) await assertRejects(() => read(path, text), type, message);
});
