// @ts-nocheck: tests are untyped
import { minify_sync } from "terser";
import { compileLanes } from "../../lib/formula/emit/compile.ts";
import { adjointProgram, tangentProgram } from "../../lib/formula/graph/derivatives.ts";
import { switchesOf } from "../../lib/formula/graph/switches.ts";
import { assertClose, assertEquals } from "../support/assert.ts";
import { generator, randomProgram } from "./random_programs.ts";
import { native, read, run } from "./support.ts";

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
