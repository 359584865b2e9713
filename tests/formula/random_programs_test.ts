// @ts-nocheck: tests are untyped
import { minify_sync } from "terser";
import { compileLanes } from "../../lib/formula/emit/compile.ts";
import { adjointProgram, tangentProgram } from "../../lib/formula/graph/derivatives.ts";
import { switchesOf } from "../../lib/formula/graph/switches.ts";
import { assertClose, assertEquals } from "../support/assert.ts";
import { native, read, run } from "./support.ts";

function generator(seed) {
  return () => (seed = Math.imul(seed ^ seed >>> 15, 0x2c1b3c6d) + 0x9e3779b9 | 0, (seed >>> 0) / 2 ** 32);
}

/** The text of a function with branches, loops, jumps, closures and shared arrays. Its values stay moderate. */
function randomProgram(random) {
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const draw = (...choices) => pick(...choices)();
  const place = () => pick("a", "b", "u[0]", "u[1]", "v[0]", "v[1]", "o.k");
  let loops = 0;
  const number = (depth) =>
    depth === 0
      ? draw(place, place, () => pick("t", "y[0]", "y[1]", "y[2]", "p"), () => (0.1 + random()).toFixed(3))
      : draw(
        () => `(${number(depth - 1)} ${pick("+", "-")} ${number(depth - 1)})`,
        () => `${number(depth - 1)} * Math.${pick("sin", "cos", "tanh", "atan")}(${number(depth - 1)})`,
        () => `Math.${pick("abs", "asinh", "floor", "sign")}(${number(depth - 1)} + 0.01234)`,
        () => `Math.${pick("min", "max")}(${number(depth - 1)}, ${number(depth - 1)})`,
        () => `(${number(depth - 1)} / (1 + Math.exp(Math.sin(${number(0)}))))`,
        () => `(${test(depth - 1)} ? ${number(depth - 1)} : ${number(depth - 1)})`,
        () => `(${place()} = ${number(depth - 1)})`,
        () => number(0),
      );
  const test = (depth) => {
    const compare = () => `${number(depth)} ${pick("<", ">", "<=", ">=")} ${number(0)} + 0.00321`;
    return draw(compare, compare, () => `!(${compare()})`, () => `(${compare()} ${pick("&&", "||")} ${compare()})`);
  };
  const block = (depth, jumps) => Array.from({ length: 1 + 3 * random() }, () => statement(depth, jumps)).join(" ");
  function statement(depth, jumps) {
    const simple = [
      () => `${place()} ${pick("=", "+=", "-=")} ${number(2)};`,
      () => pick("[a, b] = [b, a];", "[u, v] = [v, u];", "u = v;", "v = u.map((x) => x / 2 + a);", "u.reverse();"),
      () => `if (${test(0)}) ${pick(...jumps)};`,
    ];
    if (depth === 0) return draw(simple[0], ...simple);
    const label = `l${loops++}`, inLoop = [...jumps, "break", "continue", `break ${label}`, `continue ${label}`];
    return draw(
      ...simple,
      () => `if (${test(1)}) { ${block(depth - 1, jumps)} }`,
      () =>
        `if (${test(1)}) { ${block(depth - 1, jumps)} ${pick("", pick(...jumps))} } else { ${
          block(depth - 1, jumps)
        } }`,
      () =>
        `${label}: for (let i = 0; i < 2${pick("", ` && ${test(0)}`)}; i++) { a += i; ${block(depth - 1, inLoop)} }`,
      () => `b = ((c) => { ${block(depth - 1, ["return c", "return a + 1"])} return b - c; })(${number(1)});`,
    );
  }
  const result = "return [a, b, ...u, ...v, o.k]",
    start = "let a = y[0], b = t, u = [y[1], p], v = [y[2], 0.5], o = { k: 1 };";
  return `(t, y, { p }) => { ${start} ${block(3, [result, "return [b, a, ...v, ...u, 0]"])} ${
    block(2, [result])
  } ${result}; }`;
}

const COUNT = 120;

Deno.test("random programs compile to what JavaScript computes, in lanes, frozen and minified too", () => {
  for (let seed = 1; seed <= COUNT; seed++) {
    const random = generator(seed), text = randomProgram(random), fn = new Function(`return ${text}`)();
    const shown = seed % 4 === 0 ? minify_sync(`f = ${text}`).code.slice(2, -1) : text;
    const p = 4 * random() - 2, program = read(shown, [0, [0, 0, 0]], { p }), switches = switchesOf(program);
    const points = Array.from({ length: 6 }, () => Array.from({ length: 4 }, () => 4 * random() - 2));
    const values = points.map(([t, ...y]) => {
      const found = run(program, t, y, p);
      assertClose(found, native(fn, [t, y], { p }), 1e-11, shown);
      if (switches) assertClose(run(switches.frozen, t, y, p, run(switches.modes, t, y, p)), found, 1e-11, shown);
      return found;
    });
    const zip = ([first, second]) => Float64Array.from(first.flatMap((x, i) => [x, second[i]]));
    const both = zip(points), out = new Float64Array(14);
    compileLanes(program)(out, both.subarray(0, 2), both.subarray(2), p);
    assertEquals(out, zip(values));
  }
});

Deno.test("the derivatives of random programs agree with differences, forwards and backwards", () => {
  for (let seed = 1001; seed <= 1000 + COUNT / 2; seed++) {
    const random = generator(seed), text = randomProgram(random), fn = new Function(`return ${text}`)();
    const vector = (length) => Array.from({ length }, () => 4 * random() - 2), [t, p, ...y] = vector(5);
    const program = read(text, [t, y], { p }), v = vector(3), w = vector(7);
    const [ahead, behind] = [1e-7, -1e-7].map((h) => native(fn, [t, y.map((x, i) => x + h * v[i])], { p }));
    const tangent = run(tangentProgram(program, 1), t, y, p, v),
      dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
    assertClose(tangent, ahead.map((x, i) => (x - behind[i]) / 2e-7), 1e-5, text);
    assertClose(dot(run(adjointProgram(program, 1), t, y, p, w), v), dot(w, tangent), 1e-10, text);
  }
});
