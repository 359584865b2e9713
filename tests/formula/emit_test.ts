// @ts-nocheck: tests are untyped
import { compile, compileLanes } from "../../lib/formula/emit/compile.ts";
import { calculate, UNARY_MATH } from "../../lib/formula/graph/operations.ts";
import { buildProgram } from "../../lib/formula/graph/program.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { compiled, native, read, SPECIAL, ulps } from "./support.ts";

const programOf = (op, count) =>
  buildProgram(Array(count).fill(1), (graph, ...inputs) => [graph.apply(op, ...inputs.flat())]);

Deno.test("every operation treats zeros, infinities, NaN and the ends of the range as JavaScript does, in either lane", () => {
  const binary = "add sub mul div mod pow min max atan2 hypot lt le eq and or".split(" "), out = new Float64Array(2);
  for (const op of [...UNARY_MATH, "neg", "not", ...binary]) {
    const count = binary.includes(op) ? 2 : 1, run = compileLanes(programOf(op, count));
    for (const [a, b] of SPECIAL.flatMap((a) => count === 1 ? [[a]] : SPECIAL.map((b) => [a, b]))) {
      run(out, Float64Array.of(a, 0.7), Float64Array.of(b, 1.3));
      const [found, neighbour] = out;
      run(out, Float64Array.of(0.7, a), Float64Array.of(1.3, b));
      assert(ulps(found, calculate(op, a, b)) <= 1, `${op}(${a}, ${b}) = ${found}`);
      assertEquals([...out], [neighbour, found]);
    }
  }
});

// JavaScript's own functions are within 1 ulp of the truth, so a difference of 1 ulp keeps ours within 2.
Deno.test("sin, cos, exp, log and pow differ from JavaScript's by 1 ulp at most", () => {
  let state = 0;
  const random = () => (state = (state + 0.6180339887498949 + state * state / 7) % 1),
    sign = () => random() < 0.5 ? -1 : 1;
  const angles = [() => [sign() * 10 ** (16 * random() - 8)], () => [Math.round(1e6 * random() ** 3) * Math.PI / 2]];
  const power = (x) => [x, sign() * 740 * random() / Math.log(x)];
  const draws = {
    sin: angles,
    cos: angles,
    exp: [() => [sign() * 750 * random()], () => [sign() * random() ** 4]],
    log: [() => [10 ** (630 * random() - 322)], () => [1 + sign() * random() ** 4 / 2]],
    pow: [
      () => power(10 ** (600 * random() - 300)),
      () => power(1 + sign() * random() / 2),
      () => [9 * random(), 8 * random() - 4],
    ],
  };
  for (const [op, kinds] of Object.entries(draws)) {
    const run = compile(programOf(op, op === "pow" ? 2 : 1)), out = new Float64Array(1);
    for (let i = 0; i < 30_000; i++) {
      const args = kinds[i % kinds.length]();
      run(out, ...args);
      if (!(ulps(out[0], Math[op](...args)) <= 1)) assert(false, `${op}(${args}) = ${out[0]}`);
    }
  }
});

Deno.test("a program of many pieces hands its values on, and a larger one is refused", () => {
  const fn = (y, { sweeps }) => {
    for (let k = 0; k < sweeps; k++) {
      y = y.map((x, i) => x > 0.5 ? x * y.at(i - 1) : Math.sin(x + y[(i + 7) % y.length]));
    }
    return y;
  };
  const y = Array.from({ length: 3000 }, (_, i) => Math.cos(i));
  assertClose(compiled(fn, [y], { sweeps: 3 }), native(fn, [y], { sweeps: 3 }), 1e-14);
  assertThrows(() => read(fn, [y], { sweeps: 1e6 }), TypeError, "limit of about a million operations");
});
