// @ts-nocheck: tests are untyped
import {
  chebyshevReduction,
  convergenceStudy,
  delayMagnus,
  delayOde,
  fitSlope,
  linspace,
  magnus,
  methodOfSteps,
  quasilinearDelayOde,
  rungeKutta,
  sampledSignal,
  solve,
  SolveError,
  stepper,
  toArray,
} from "@lieflow/lieflow";
import { differentiationMatrix } from "../../lib/numeric/chebyshev_points.ts";
import { PiecewisePolynomial } from "../../lib/numeric/piecewise.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { fromConstant, fundamental, MATHIEU, worstError } from "./reference.ts";
import { classicalSteps } from "../support/reference.ts";

const { PI, sin, cos, exp } = Math;
const periodic = (t) => exp(sin(t)) * cos(t);
const smooth = (end) =>
  delayOde({ A: cos, B: (t) => -exp(sin(t) + cos(t)), delay: PI / 2, history: periodic, span: [0, end] });
const wave = (end) =>
  quasilinearDelayOde({ A: (z) => -Math.log(z.get(0)), delay: PI / 2, history: (t) => exp(sin(t)), span: [0, end] });
const sir = quasilinearDelayOde({
  A: (x) => [[-x.get(1), 0, 0], [x.get(1), -1, 0], [0, 1, 0]],
  delay: 1,
  history: (t) => [0.7, 0.2 - t / 2, 0.1],
  span: [0, 4],
});

/** The end of `sir`. With k delays behind it, x(s), x(s + 1), … x(s + k) solve one ordinary equation for s in [0, 1]. */
function sirByStacking() {
  const f = (s, y) =>
    y.flatMap((_, at) => {
      if (at % 3 > 0) return [];
      const infections = y[at] * (at === 0 ? 0.2 - (s - 1) / 2 : y[at - 2]);
      return [-infections, infections - y[at + 1], y[at + 1]];
    });
  let ends = [];
  for (let k = 0; k < 4; k++) ends = classicalSteps(f, [0, 1], [0.7, 0.2, 0.1, ...ends], 1000);
  return ends.slice(-3);
}

/** The default method meets each tolerance over the whole span, for a solution of about unit size. */
function assertMeets(spec, exact, build = delayOde) {
  for (const rtol of [1e-4, 1e-8, 1e-11]) {
    const error = worstError(solve(build(spec), { rtol, atol: rtol / 100 }), exact, spec.span);
    assert(error <= rtol, `the error is ${error} at rtol ${rtol}`);
  }
}

Deno.test("delayOde() meets its tolerance after a kink, on a span that is no multiple of the delay, in any unit", () => {
  for (const unit of [1, 1e-11, 1e9]) {
    const spec = { A: 0, B: -1.2 / unit, delay: unit, history: 1, span: [0, 9.37 * unit] };
    assertMeets(spec, (t) => fromConstant([-1.2], [1], t / unit));
  }
});

Deno.test("delayOde() meets its tolerance with incommensurate delays", () => {
  const B = [-0.9, 0.3, -0.4], delay = [1, Math.SQRT2, Math.E / 5];
  assertMeets({ A: 0, B, delay, history: 1, span: [3, 10.7] }, (t) => fromConstant(B, delay, t - 3));
  assertMeets({ A: -0.5, B, delay, history: 0, y0: 1, span: [0, 7.7] }, (t) => fundamental(-0.5, B, delay, t));
});

Deno.test("delayOde() finds a jump inside the history, and needs no search if it is listed", () => {
  // The history is the fundamental solution that began at −0.37.
  const history = (t) => fundamental(-0.3, [-1], [1], t + 0.37),
    spec = { A: -0.3, B: -1, delay: 1, history, span: [0, 6] };
  assertMeets(spec, history);
  const listed = solve(delayOde({ ...spec, history: Object.assign((t) => history(t), { stops: [-0.37] }) }));
  assertClose(listed.final, [history(6)], 1e-10);
  assertEquals(listed.stats.rejected, 0);
});

Deno.test("delayOde() takes steps far longer than a short delay", () => {
  // sin t solves x' = ax + bx(t − τ) for these a and b, as does e^(it) for the complex equation below.
  const delay = 1e-4, B = [[0, 0.5], [-0.5, 0]], c = 0.5 * cos(delay), s = 0.5 * sin(delay);
  const spec = { A: [[-s, 1 - c], [c - 1, -s]], B, delay, history: (t) => [sin(t), cos(t)], span: [0, 500] };
  assertMeets(spec, sin);
  assert(solve(delayOde(spec)).stats.steps < 1000);
});

Deno.test("delayOde() takes few steps on a stiff equation", () => {
  const k = 1e7, B = (t) => (k * (2 + sin(t)) + cos(t)) / (2 + sin(t - 1));
  const spec = { A: -k, B, delay: 1, history: (t) => 2 + sin(t), span: [0, 10] };
  assertMeets(spec, spec.history);
  assert(solve(delayOde(spec)).stats.steps < 300);
});

Deno.test("delayOde() gives the delayed Mathieu solution of SciPy's method of steps", () => {
  assertClose(solve(delayOde(MATHIEU)).final, [11.10770522, 20.52394903], 2e-8);
});

Deno.test("delayOde() solves a large system, by iteration, as it solves each of its entries", () => {
  const rates = linspace(0.5, 1.5, 20), diagonal = (d) => d.map((x, i) => d.map((_, j) => i === j ? x : 0));
  const spec = { A: diagonal(rates.map(() => -0.2)), B: diagonal(rates.map((b) => -b)), delay: 1, span: [0, 5.5] };
  const { final, stats } = solve(delayOde({ ...spec, history: rates.map(() => 0), y0: rates.map(() => 1) }));
  assertClose(final, rates.map((b) => fundamental(-0.2, [-b], [1], 5.5)), 1e-9);
  assertEquals(stats.linearSolves, 0);
});

Deno.test("complex delay equations keep their imaginary parts, with both methods", () => {
  const history = (t) => ({ re: [cos(t)], im: [sin(t)] }), span = [0, 7];
  const linear = delayOde({ A: { im: 0.5 }, B: { re: -0.5 * sin(1), im: 0.5 * cos(1) }, delay: 1, history, span });
  const A = (z) => ({ im: (z.re.get(0, 0) * z.re.get(1, 0) + z.im.get(0, 0) * z.im.get(1, 0)) / cos(0.3) });
  for (const problem of [linear, quasilinearDelayOde({ A, delay: [1, 0.7], history, span })]) {
    assertClose(solve(problem).final, history(7), 1e-8);
    assertClose(solve(problem, { method: delayMagnus({ nodes: 12 }), steps: 100 }).final, history(7), 1e-8);
  }
});

Deno.test("quasilinearDelayOde() meets its tolerance, with a short delay too, and keeps the population", () => {
  assert(worstError(solve(wave(20)), (t) => exp(sin(t)), [0, 20]) < 1e-8);
  // 1/(1 + t) solves x' = −x/(τ + 1/x(t − τ)).
  const short = { A: (x) => -1 / (1e-3 + 1 / x.get(0)), delay: 1e-3, history: (t) => 1 / (1 + t), span: [0, 100] };
  assertMeets(short, short.history, quasilinearDelayOde);
  assertClose(solve(sir).final, sirByStacking(), 1e-10);
  for (const options of [{ rtol: 1e-3 }, { method: delayMagnus({ order: 3, nodes: 8 }), steps: 20 }]) {
    assertClose(toArray(solve(sir, options).final).reduce((a, b) => a + b), 1, 1e-13);
  }
});

Deno.test("callbacks of delay equations may fill `out`, and history is read only where it is defined", () => {
  function history(t, out) {
    assert(t >= -PI / 2 && t <= 0, `history(${t})`);
    out.set(0, exp(sin(t)));
  }
  const A = (z, out) => out.set(0, 0, -Math.log(z.get(0)));
  assertClose(
    solve(quasilinearDelayOde({ A, delay: PI / 2, history, y0: [1], span: [0, 5] })).final,
    [exp(sin(5))],
    1e-9,
  );
});

Deno.test("delayMagnus() and methodOfSteps() have their orders", () => {
  const slope = (problem, method, exact, steps) =>
    -fitSlope(steps, steps.map((steps) => worstError(solve(problem, { method, steps }), exact, problem.span)));
  // With the nodes fixed, the steps converge to the solution of the reduced equation, here by Dormand and Prince.
  const cases = [
    [delayOde({ ...MATHIEU, span: [0, 6] }), [1, 2, 3, 4, 6, 8], [16, 32]],
    [wave(2.5), [1, 2, 3, 4], [512, 1024]],
  ];
  for (const [problem, orders, steps] of cases) {
    const { problem: reduced } = chebyshevReduction(problem, { nodes: 8 });
    const reference = solve(reduced, { method: rungeKutta(), rtol: 1e-14, atol: 1e-14 });
    const error = ({ t, y }) =>
      Math.max(...toArray(t).map((time, k) => Math.abs(y.get(k, 0) - reference.at(time).get(0))));
    const methods = orders.map((order) => delayMagnus({ order, nodes: 8 }));
    for (const { order, slope } of convergenceStudy(problem, { methods, steps, error }).series) {
      assert(slope > order - 0.3 && slope < order + 1.3, `order ${order} is ${slope} for the ${problem.kind}`);
    }
  }
  for (const stages of [1, 2, 4]) {
    assertClose(slope(smooth(PI), methodOfSteps({ stages }), periodic, [32, 64]), stages + 1, 0.3);
  }
});

Deno.test("delayMagnus() takes several delays, and adaptive steps", () => {
  const delay = [1, 0.3], B = [-0.5 / sin(1), -0.5 / sin(0.3)], A = -B[0] * cos(1) - B[1] * cos(0.3);
  const problem = delayOde({ A, B, delay, history: sin, span: [0, 3.3] });
  assertClose(solve(problem, { method: delayMagnus(), steps: 7 }).at(2), [sin(2)], 1e-11);
  assertClose(solve(smooth(3), { method: delayMagnus({ order: 6 }) }).final, [periodic(3)], 1e-8);
  assertClose(solve(wave(2), { method: delayMagnus(), rtol: 1e-7 }).final, [exp(sin(2))], 1e-6);
});

Deno.test("saveAt, events, stepper and globalError work with both delay methods", () => {
  for (const options of [{}, { method: delayMagnus({ order: 6 }), steps: 250 }]) {
    const saved = solve(smooth(6), { ...options, saveAt: [0.3, 4.1], events: [{ when: (_, x) => x.get(0) }] });
    assertClose(saved.y, [[periodic(0.3)], [periodic(4.1)]], 1e-8);
    assertClose(saved.events.map(({ t }) => t), [PI / 2, 3 * PI / 2], 1e-8);
    assertEquals(toArray(saved.final), toArray([...stepper(smooth(6), options)].at(-1).y));
  }
  for (
    const options of [{ method: methodOfSteps({ stages: 3 }), rtol: 1e-3 }, {
      method: delayMagnus({ order: 2 }),
      steps: 200,
    }]
  ) {
    const { final, globalError } = solve(smooth(6), { ...options, globalError: true });
    assertRelative(globalError.get(0), final.get(0) - periodic(6), 0.25);
  }
});

Deno.test("the stored past does not grow with the number of delay intervals", () => {
  const past = new PiecewisePolynomial(1), buffers = new Set(), out = new Float64Array(1);
  for (let k = 0; k < 10_000; k++) {
    past.append(k, k + 1, Float64Array.of(k, k + 1));
    past.forget(k - 9);
    buffers.add(past.last(1)[0].values);
  }
  past.read(out, 9991.25);
  assertClose(out, [9991.25], 1e-11);
  assert(buffers.size < 15 && past.last(Infinity).length < 30);
});

Deno.test("chebyshevReduction() holds the past at falling Chebyshev points", () => {
  // Trefethen's matrix for [−1, 1] has this first row; ours is for [0, 1], and starts at the other end.
  assertClose(
    differentiationMatrix(4)[0].map((x) => -x / 2),
    [5.5, -4 - 2 * Math.SQRT2, 2, 2 * Math.SQRT2 - 4, 0.5],
    1e-14,
  );
  const { problem, offsets } = chebyshevReduction(smooth(2), { nodes: 20 });
  assertClose([offsets.get(0), offsets.get(10), offsets.get(20)], [0, -PI / 4, -PI / 2], 1e-15);
  const { final } = solve(problem, { method: magnus({ order: 6 }), steps: 400 });
  assertClose(final, toArray(offsets).map((theta) => periodic(2 + theta)), 1e-9);
});

Deno.test("delay problems refuse bad input by name", () => {
  const good = { A: [[0, 1], [-1, 0]], B: [[0, 0], [1, 0]], delay: 1, history: () => [1, 0], span: [0, 2] };
  const build = (change) => () => solve(delayOde({ ...good, ...change }));
  for (const delay of [0, -1, NaN, Infinity]) {
    assertThrows(build({ delay }), RangeError, `delay is ${delay}`);
    assertThrows(build({ delay: [1, delay], B: [good.B, good.B] }), RangeError, `delay[1] is ${delay}`);
    assertThrows(() => quasilinearDelayOde({ A: () => 1, delay, history: 1, span: [0, 1] }), RangeError, "delay is");
  }
  assertThrows(build({ delay: [1, 2, 3] }), TypeError, "one for each delay");
  assertThrows(build({ history: () => [1, 0, 0] }), TypeError, "history is a vector of length 3, but A is 2×2");
  assertThrows(build({ A: () => good.A, B: () => good.B, history: 1 }), TypeError, "history is a vector of length 1");
  assertThrows(build({ history: (t) => t < -0.5 ? [1] : [1, 0] }), TypeError, /history\(-0.*length 1/);
  assertThrows(build({ history: (t) => [Math.sqrt(t), 0] }), RangeError, /history\(-0.*NaN/);
  assertThrows(build({ history: undefined }), TypeError, "history is undefined");
  assertThrows(build({ A: { im: good.A } }), TypeError, "history is real");
  assertThrows(build({ span: [2, 0] }), RangeError, "only forwards");
  assertThrows(build({ B: (t) => [[t > 1 ? NaN : 0, 0], [0, 0]] }), SolveError, /B\(1.*NaN/);
  assertThrows(
    () => quasilinearDelayOde({ A: () => good.A, delay: 1, history: [1], span: [0, 1] }),
    TypeError,
    "history is",
  );
  assertThrows(
    () => solve(sir, { method: delayMagnus({ order: 6 }), steps: 9 }),
    TypeError,
    "delayMagnus({ order: 4 })",
  );
  assertThrows(() => solve(sir, { method: delayMagnus({ nodes: 1000 }), steps: 9 }), RangeError, "fewer nodes");
  assertEquals(solve(delayOde({ ...good, span: [3, 3] })).stats.steps, 0);
});

Deno.test("quasilinearDelayOde() keeps the norm under a skew A, and order 2 keeps a fierce epidemic positive", () => {
  const A = (x) => [[0, x.get(0), 1], [-x.get(0), 0, x.get(2)], [-1, -x.get(2), 0]];
  const spinning = quasilinearDelayOde({ A, delay: 0.3, history: [0.6, 0, 0.8], span: [0, 20] });
  for (const options of [{ rtol: 1e-3 }, { method: delayMagnus({ nodes: 6 }), steps: 400 }]) {
    assertClose(Math.hypot(...solve(spinning, options).final.data), 1, 1e-12);
  }
  const fierce = (x) => [[-200 * x.get(1), 0, 0], [200 * x.get(1), -1, 0], [0, 1, 0]];
  const epidemic = quasilinearDelayOde({ A: fierce, delay: 1, history: [0.7, 0.2, 0.1], span: [0, 8] });
  assert(solve(epidemic, { method: delayMagnus({ order: 2 }), steps: 8 }).y.data.every((x) => x > -1e-15));
});

Deno.test("a history brings the stops of a sampled signal that it reads", () => {
  // Within the first delay, x is the integral of the history, whose pulse has the area 1.
  const pulse = sampledSignal({ times: [-10, -3, -2.99, 0], values: [0, 100, 0, 0], interpolation: "hold" });
  const equation = { A: [[0, 0], [0, 0]], B: [[1, 0], [2, 0]], delay: 10, span: [0, 10] };
  for (const history of [(t) => [pulse(t), 0], (t, out) => out.set(0, pulse(t))]) {
    assertClose(solve(delayOde({ ...equation, history })).final, [1, 2], 1e-12);
  }
});

Deno.test("a history or a quasilinear A may be a wrapper with rest arguments", () => {
  const wrap = (call) => (...all) => call(...all), rest = { delay: 1, span: [0, 1] };
  for (const history of [() => [2], (_t, out) => void out.set(0, 2)].map(wrap)) {
    assertClose(solve(delayOde({ A: [[0]], B: [[1]], history, ...rest })).final, [4], 1e-12);
  }
  for (const A of [(past) => [[-past.get(0)]], (past, out) => void out.set(0, 0, -past.get(0))].map(wrap)) {
    assertClose(solve(quasilinearDelayOde({ A, history: 2, ...rest })).final, [2 * Math.exp(-2)], 1e-9);
  }
});
