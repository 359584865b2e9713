// @ts-nocheck: tests are untyped
import { Source } from "../../lib/formula/c/source.ts";
import { calculate, UNARY_MATH } from "../../lib/formula/graph/operations.ts";
import { buildProgram, inline } from "../../lib/formula/graph/program.ts";
import { Builder } from "../../lib/native/builder.ts";
import { openToolchain } from "../../lib/platform/toolchain.ts";
import { generator, randomProgram } from "../formula/random_programs.ts";
import { native, read, run, SPECIAL, ulps } from "../formula/support.ts";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { everyWidth, nativeTest } from "./support.ts";

/** The outputs of a program of one input at each of some points, which take the lanes in turn. */
function evaluate(toolchain, program, points, fused) {
  const builder = new Builder(toolchain), source = new Source(), { lanes } = builder;
  const [, out] = [program.inputs[0], program.outputs].map(({ length }) => source.reserve(length));
  source.define("f", program, fused);
  const { stage, run } = builder.routine(source, `f(stage, stage + ${out}, stage); return 0;`);
  return points.map((point, k) => {
    point.forEach((value, i) => stage[i * lanes + k % lanes] = value);
    run(1);
    return program.outputs.map((_, i) => stage[(out + i) * lanes + k % lanes]);
  });
}

nativeTest("every operation in C means what it does in JavaScript, at every width", (cache) => {
  const binary = "add sub mul div mod pow min max atan2 hypot lt le eq and or".split(" "), random = generator(1);
  const ops = [...UNARY_MATH, "neg", "not", ...binary], powers = [-0.5, 1.5, -1.5];
  const constants = [NaN, -Infinity, -0, 5e-324, 0.1];
  const program = buildProgram([2], (graph, [a, b]) => [
    ...ops.map((op) => binary.includes(op) ? graph.apply(op, a, b) : graph.apply(op, a)),
    ...powers.map((power) => graph.apply("pow", a, graph.constant(power))),
    ...["roughLog2", "roughExp2"].map((op) => graph.apply(op, a)),
    ...constants.map((value) => graph.constant(value)),
  ]);
  const draw = () => (random() - 0.3) * 10 ** (8 * random() - 4);
  const points = [
    ...SPECIAL.flatMap((a) => SPECIAL.map((b) => [a, b])),
    ...Array.from({ length: 3000 }, () => [draw(), draw()]),
  ];
  const builtIn = points.map((point) => run(program, point));
  for (const compiler of everyWidth(cache)) {
    evaluate(openToolchain({ compiler, cache }), program, points).forEach((found, k) => {
      const [a, b] = points[k];
      ops.forEach((op, i) => {
        // The other functions are the C library's, whose errors add to those of JavaScript's.
        const most = /^(sin|cos|exp|log|pow)$/.test(op) ? 1 : /cbrt|exp|log|sin|cos|tan|hypot/.test(op) ? 4 : 0;
        // JavaScript's atan2 loses the sign of a result that underflows.
        if (op === "atan2" && Math.abs(a) > 0 && found[i] === 0 && calculate(op, a, b) === 0) return;
        if (!(ulps(found[i], calculate(op, a, b)) <= most)) assert(false, `${op}(${a}, ${b}) = ${found[i]}`);
      });
      if (!Number.isNaN(a)) assertEquals(found.slice(ops.length), builtIn[k].slice(ops.length));
    });
  }
});

nativeTest("random programs in C compute what JavaScript and WebAssembly do, over many pieces", (cache) => {
  const random = generator(7), texts = Array.from({ length: 30 }, (_, seed) => randomProgram(generator(seed + 1)));
  const program = buildProgram(
    [5],
    (graph, [t, p, ...y]) =>
      texts.flatMap((text) => inline(graph, read(text, [0, [0, 0, 0]], { p: 0.3 }), [[t], y, [p]])),
  );
  assert(program.graph.size > 2000);
  const points = Array.from(
    { length: 19 },
    () => Array.from({ length: 5 }, (_, i) => i === 1 ? 0.3 : 4 * random() - 2),
  );
  evaluate(openToolchain({ cache }), program, points, true).forEach((found, k) => {
    const [t, p, ...y] = points[k];
    assertClose(found, texts.flatMap((text) => native(new Function(`return ${text}`)(), [t, y], { p })), 1e-11);
    assertClose(found, run(program, points[k]), 1e-11);
  });
});
