// @ts-nocheck: tests are untyped
import { adjointProgram, jacobianProgram, tangentProgram } from "../../lib/formula/graph/derivatives.ts";
import { UNARY_MATH } from "../../lib/formula/graph/operations.ts";
import { assertClose, assertEquals } from "../support/assert.ts";
import { native, read, run } from "./support.ts";

/** The Jacobian of a function of one vector, by each of the three modes. */
function jacobians(fn, y) {
  const program = read(fn, [y]), rows = program.outputs.length, sparse = jacobianProgram(program, 0);
  const unit = (n, k) => Array.from({ length: n }, (_, i) => Number(i === k));
  const columns = y.map((_, j) => run(tangentProgram(program, 0), y, [], unit(y.length, j)));
  const entries = run(sparse, y, []), dense = Array.from({ length: rows }, () => y.map(() => 0));
  dense.forEach((row, i) => {
    for (let k = sparse.rowStarts[i]; k < sparse.rowStarts[i + 1]; k++) row[sparse.columns[k]] = entries[k];
  });
  return [
    dense.map((_, i) => columns.map((column) => column[i])),
    dense.map((_, i) => run(adjointProgram(program, 0), y, [], unit(rows, i))),
    dense,
  ];
}

function differences(fn, y, h = 1e-6) {
  const moved = (j, by) => native(fn, [y.with(j, y[j] + by)]);
  return native(fn, [y]).map((_, i) => y.map((_, j) => (moved(j, h)[i] - moved(j, -h)[i]) / (2 * h)));
}

Deno.test("the derivatives of every operation agree with differences", () => {
  const terms = [
    ...UNARY_MATH.filter((op) => op !== "fround").map((op) => `Math.${op}(${op === "acosh" ? "2 + " : ""}x * y)`),
    ...["pow", "atan2", "min", "max", "hypot"].map((op) => `Math.${op}(x, y)`),
    ..."x / y; y - x; -x; 7 * x % y; x ** -3; x ** 2.5; x > y ? x * x : y / x; Math.abs(x - y); Math.hypot(x, y, x * y)"
      .split(";"),
  ];
  const fn = new Function(`return ([x, y]) => [${terms}]`)();
  for (const y of [[0.31, 0.8], [0.9, 0.43]]) {
    for (const found of jacobians(fn, y)) assertClose(found, differences(fn, y), 2e-7);
  }
});

Deno.test("a branch that is not taken does not poison derivatives", () => {
  const fn = ([x, y]) => [x > 0 ? y * Math.sqrt(x) : y, y * Math.sqrt(Math.max(x, 0)), Math.hypot(x + 1, x + 1, y)];
  for (const found of jacobians(fn, [-1, 2])) assertEquals(found.flat().map(Math.abs), [0, 1, 0, 0, 0, 1]);
});

Deno.test("second derivatives are right where a first one vanishes", () => {
  const gradient = adjointProgram(read(([x, y]) => x > -1 ? y * Math.sin(x) : 0, [[0, 0]]), 0);
  assertClose(run(jacobianProgram(gradient, 0), [0, 0], [], [1]), [0, 1, 1], 1e-15);
});

Deno.test("jacobianProgram() finds the pattern of a lattice, and declines millions of entries", () => {
  const ring = (y) => y.map((x, i) => y.at(i - 1) - x ** 3 + 0 * y[0] + Math.sign(y[2]));
  const { rowStarts, columns } = jacobianProgram(read(ring, [[1, 2, 3, 4]]), 0);
  assertEquals([[...rowStarts], [...columns]], [[0, 2, 4, 6, 8], [0, 3, 0, 1, 1, 2, 2, 3]]);
  const meanField = (y) => {
    const sum = y.reduce((a, b) => a + b);
    return y.map((x) => x * sum);
  };
  assertEquals(jacobianProgram(read(meanField, [Array(3000).fill(1)]), 0), undefined);
});
