// @ts-nocheck: tests are untyped
import config from "../../deno.json" with { type: "json" };
import { add, expm, multiply, phi, transpose } from "@lieflow/lieflow/linalg";
import { linearOde, solve, terms } from "@lieflow/lieflow";
import { assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]];
/** These take any number of arguments, or stand in for functions of `Math`, or have nothing to misread. */
const EXEMPT = "terms kron operatorSum operatorProduct fastSin fastCos checklist useWebAssembly".split(" ");

Deno.test("every exported function refuses arguments that it would drop", async () => {
  const lenient = [];
  for (const entry of Object.keys(config.exports).filter((entry) => !["./cli", "./plot/browser"].includes(entry))) {
    for (const [name, call] of Object.entries(await import(`@lieflow/lieflow${entry.slice(1)}`))) {
      if (typeof call !== "function" || /^[A-Z]/.test(name) || EXEMPT.includes(name)) continue;
      const outcome = await (async () => await call(...Array(8).fill(0.5)))().catch((error) => error);
      if (!/would be lost|has no options/.test(outcome?.message)) lenient.push(name);
    }
  }
  assertEquals(lenient, [], `these must begin with checkArguments(name, arguments, count): ${lenient}`);
});

Deno.test("a third factor, a time beside a matrix and an index beside a time are refused with the fix", () => {
  assertThrows(() => multiply(X, Z, X), TypeError, "reduce(multiply)");
  assertThrows(() => add(X, Z, X), TypeError, "reduce(add)");
  for (const t of [0.5, 1, 7]) assertThrows(() => expm(X, t), TypeError, "expm(scale(A, t))");
  assertThrows(() => [X, Z].map(phi), TypeError, "argument 3");
  assertThrows(() => terms([X, Math.cos, Math.sin]), TypeError, "term 0");
  const solution = solve(linearOde({ A: X, y0: [1, 0], span: [0, 1] }));
  assertThrows(() => solution.at(0.25, 0.75), TypeError, "at([");
});

Deno.test("functions still serve map, reduce, Array.from and iterators", () => {
  const list = [X, Z, X], product = [[-1, 0], [0, 1]];
  assertClose(list.reduce(multiply), product, 0);
  assertClose(list.reduceRight(multiply), product, 0);
  assertClose(list.values().reduce(multiply), product, 0);
  assertClose(list.reduce(add, Z), [[2, 2], [2, -2]], 0);
  for (const mapped of [list.map(transpose), Array.from(list, transpose), list.values().map(transpose).toArray()]) {
    mapped.forEach((matrix, k) => assertClose(matrix, list[k], 0));
  }
  assertClose(multiply(X, Z, undefined), [[0, -1], [1, 0]], 0);
});
