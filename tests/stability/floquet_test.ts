// @ts-nocheck: tests are untyped
import {
  delayMagnus,
  delayOde,
  floquetMultipliers,
  formula,
  linearOde,
  magnus,
  quasilinearDelayOde,
  schrodinger,
  solve,
  stabilityChart,
  toArray,
} from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { MATHIEU, MULTIPLIER, PERIOD } from "../delay/reference.ts";

const entry = ({ re, im }, k) => [re.get(k), im.get(k)];
const expOf = ([re, im], t) => [Math.exp(re * t) * Math.cos(im * t), Math.exp(re * t) * Math.abs(Math.sin(im * t))];
const scalar = (A, B, delay = 1) => delayOde({ A, B, delay, history: 1, span: [0, 1] });

Deno.test("floquetMultipliers() gives the published multiplier of the delayed Mathieu equation", () => {
  const problem = delayOde(MATHIEU), method = delayMagnus({ order: 6, nodes: 30 });
  assertClose(entry(floquetMultipliers(problem, { period: PERIOD }), 0), MULTIPLIER, 1e-12);
  const all = floquetMultipliers(problem, { period: PERIOD, method, steps: 64 }), [re, im] = entry(all, 0);
  assertRelative(Math.hypot(re - MULTIPLIER[0], im - MULTIPLIER[1]), 5.4e-11, 0.1);
  // The past of x' is never read. It is left out if B shows that, and kept if B is a function.
  const whole = floquetMultipliers(delayOde({ ...MATHIEU, B: () => MATHIEU.B }), { period: PERIOD, method, steps: 64 });
  assertEquals([all.re.size, whole.re.size], [32, 62]);
  assertClose([0, 2, 4].map((k) => entry(all, k)), [0, 2, 4].map((k) => entry(whole, k)), 1e-12);
  const six = floquetMultipliers(problem, { period: PERIOD, count: 6 });
  assertClose(six, { re: all.re.hi(6), im: all.im.hi(6) }, 1e-7);
});

Deno.test("floquetMultipliers() gives the characteristic roots for periods below and above the delay", () => {
  // The roots of λ = −e^(−λ) are the values of Lambert's W at −1.
  const roots = [[-0.3181315052047642, 1.3372357014306893], [-2.062277729598284, 7.588631178472513]];
  for (const period of [0.13, 1, 2.7]) {
    const found = floquetMultipliers(scalar(0, -1), { period });
    roots.forEach((root, k) => assertClose(entry(found, 2 * k), expOf(root, period), 1e-9, `period ${period}`));
  }
  assertClose(entry(floquetMultipliers(scalar(0, [-0.25, -0.75], [1, 1]), { period: 1 }), 0), expOf(roots[0], 1), 1e-9);
});

Deno.test("floquetMultipliers() ends at a defective multiplier, and keeps a complex equation's own", () => {
  assertClose(floquetMultipliers(scalar(0, -1 / Math.E), { period: 1, count: 2 }), [1 / Math.E, 1 / Math.E], 1e-6);
  const B = { re: -0.1 * Math.sin(1), im: 0.1 * Math.cos(1) };
  const problem = delayOde({ A: { im: 0.9 }, B, delay: 1, history: { re: 1 }, span: [0, 1] });
  for (const options of [{}, { method: delayMagnus(), steps: 1 }]) {
    const found = floquetMultipliers(problem, { period: 1, ...options });
    assertClose(entry(found, 0), [Math.cos(1), Math.sin(1)], 1e-10);
    assert(Math.hypot(...entry(found, 1)) < 0.1);
  }
});

Deno.test("floquetMultipliers() follows jumps of a coefficient, and agrees with a long solve", () => {
  const cutting = (t) => t % 1 < 0.3 ? 2 : 0;
  const problem = delayOde({
    A: (t) => -cutting(t),
    B: (t) => 0.2 + 2 * cutting(t),
    delay: 0.75,
    history: 1,
    span: [0, 30],
  });
  const stops = Array.from({ length: 60 }, (_, k) => Math.floor(k / 2) + 0.3 * (k % 2));
  const { y } = solve(problem, { stops, saveAt: [29, 30], rtol: 1e-11 });
  assertClose(
    entry(floquetMultipliers(problem, { period: 1, stops: [0, 0.3] }), 0),
    [y.get(1, 0) / y.get(0, 0), 0],
    1e-9,
  );
});

Deno.test("floquetMultipliers() takes ordinary equations, whatever their state and forcing", () => {
  // Markus and Yamabe's system has the exponents 1/2 and −1, although its frozen eigenvalues are stable.
  function A(t) {
    const c = Math.cos(t), s = Math.sin(t);
    return [[-1 + 1.5 * c * c, 1 - 1.5 * c * s], [-1 - 1.5 * c * s, -1 + 1.5 * s * s]];
  }
  const expected = [-Math.exp(Math.PI / 2), -Math.exp(-Math.PI)], spec = { A, y0: [0, 0], span: [2, 3] };
  assertClose(floquetMultipliers(linearOde(spec), { period: Math.PI }), expected, 1e-9);
  const options = { period: Math.PI, method: magnus({ order: 6 }), steps: 200 };
  assertClose(floquetMultipliers(linearOde({ ...spec, forcing: [1, 1] }), options), expected, 1e-9);
  const spin = schrodinger({ H: (t) => [[1 + Math.cos(t), 0], [0, 0]], y0: [1, 0], span: [0, 1] });
  assertClose(toArray(floquetMultipliers(spin, { period: PERIOD })), [1, 1], 1e-9);
});

Deno.test("stabilityChart() finds the stability boundary bτ = π/2", () => {
  const { radius } = stabilityChart((b, delay) => scalar(0, -b, delay), {
    x: [1, 2],
    y: [0.7, Math.PI / 4, 1.6],
    period: (_, delay) => delay,
  });
  assertClose(radius.get(1, 1), 1, 1e-6);
  assertEquals([radius.get(0, 1) < 1, radius.get(0, 2) > 1, radius.get(1, 0) < 1], [true, true, true]);
});

Deno.test("floquetMultipliers() refuses what it cannot do", () => {
  const nonlinear = quasilinearDelayOde({ A: () => 1, delay: 1, history: 1, span: [0, 1] });
  assertThrows(() => floquetMultipliers(nonlinear, { period: 1 }), TypeError, "not linear");
  assertThrows(() => floquetMultipliers(scalar(0, -1), { period: 0 }), RangeError, "period is 0");
  assertThrows(() => floquetMultipliers(scalar(0, -1), { period: 1, steps: 9 }), TypeError, "delayMagnus()");
  assertThrows(() => floquetMultipliers(scalar(0, -1), { period: 1e-9 }), RangeError, "unknowns");
  assertThrows(() => floquetMultipliers(scalar(0, () => NaN), { period: 1 }), RangeError, "not finite");
});

Deno.test("stabilityChart() takes other values of a problem's parameters", () => {
  const A = formula((_, { x, scale }) => [[scale * x]]);
  const family = (x) => linearOde({ A, parameters: { x, scale: 1 }, y0: [1], span: [0, 1] });
  const { radius } = stabilityChart(family, { x: [0.5], y: [0], period: 1, parameters: { scale: 2 } });
  assertClose(radius.get(0, 0), Math.E, 1e-6);
});
