// @ts-nocheck: tests are untyped
import {
  formula,
  magnus,
  manifoldOde,
  muntheKaas,
  nonlinearMagnus,
  rungeKutta,
  solve,
  taylorSeries,
  toArray,
} from "@lieflow/lieflow";
import { expm } from "@lieflow/lieflow/linalg";
import { assert, assertClose, assertThrows, maxDifference } from "../../support/assert.ts";
import { classicalSteps } from "../../support/reference.ts";

const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const hat = ([x, y, z]) => [[0, -z, y], [z, 0, -x], [-y, x, 0]];
const rows = (y) => [0, 3, 6].map((at) => y.slice(at, at + 3));
const times = (a, b) => a.map((row) => b[0].map((_, j) => dot(row, b.map((other) => other[j]))));
const TILTED = [2, -1, 2, 2, 2, -1, -1, 2, 2].map((x) => x / 3), UPRIGHT = [1, 0, 0, 0, 1, 0, 0, 0, 1];

/** One factor of each kind, with rates that couple them all and do not commute. */
const space = ["S2", "R2", "SO3", "quaternion", "SE3"];
const y0 = [0.6, 0, 0.8, 1, -1, ...TILTED, 0.5, 0.5, -0.5, 0.5, ...TILTED, 1, 2, 3];
const rates = formula((t, y) => Array.from({ length: 17 }, (_, k) => Math.sin(k + t) + y[(7 * k + 3) % 30] / 2));

/** The equations of the factors, written out with matrices. */
function velocity(t, y) {
  const w = rates(t, y), [a, b, c, d] = y.slice(14, 18), [p, q, r] = w.slice(8, 11), pose = rows(y.slice(18));
  return [
    ...cross(w, y),
    ...w.slice(3, 5),
    ...times(rows(y.slice(5)), hat(w.slice(5))).flat(),
    ...[-b * p - c * q - d * r, a * p + c * r - d * q, a * q + d * p - b * r, a * r + b * q - c * p].map((x) => x / 2),
    ...times(pose, hat(w.slice(11))).flat(),
    ...pose.map((row) => dot(row, w.slice(14))),
  ];
}

function distance(y) {
  const skew = (at) => maxDifference(rows(y.slice(at)).flatMap((a, _, all) => all.map((b) => dot(a, b))), UPRIGHT);
  const excess = (from, to) => Math.abs(Math.hypot(...y.slice(from, to)) - 1);
  return Math.max(excess(0, 3), skew(5), excess(14, 18), skew(18));
}

const mixed = (more) => manifoldOde({ space, f: rates, y0, span: [0, 2], ...more });
const exact = classicalSteps(velocity, [0, 2], y0, 2000);

Deno.test("manifoldOde() has the order of each Lie-group method on every factor", () => {
  const methods = [
    ...["Heun", "RK4", "DP54"].map((scheme) => [muntheKaas({ scheme }), 32]),
    [muntheKaas(), 4],
    ...[1, 2, 3, 4].map((order) => [nonlinearMagnus({ order }), 32]),
  ];
  for (const [method, steps] of methods) {
    const ends = [steps, 2 * steps].map((steps) => toArray(solve(mixed(), { method, steps }).final));
    const order = Math.log2(maxDifference(ends[0], exact) / maxDifference(ends[1], exact));
    assert(order > method.order - 0.4, `${method.name} has the order ${order}`);
    assert(distance(ends[0]) < 1e-15, method.name);
  }
});

Deno.test("manifoldOde() gives one answer by formula, closure, Runge-Kutta and Taylor series", () => {
  const closure = mixed({ f: (t, y) => rates(t, toArray(y)) }), tight = { rtol: 1e-12, atol: 1e-12 };
  for (
    const [problem, method] of [[mixed()], [mixed(), muntheKaas()], [closure], [closure, rungeKutta()], [
      mixed(),
      taylorSeries(),
    ]]
  ) {
    assertClose(toArray(solve(problem, { method, ...tight }).final), exact, 1e-10);
  }
  assertClose(toArray(solve(mixed({ y0: exact, span: [2, 0] }), tight).final), y0, 1e-10);
});

Deno.test("manifoldOde() is exact for a constant twist, at small angles and at large ones", () => {
  for (const angle of [1e-9, 0.3, 1.999, 2.001, 3.999, 4.001, 40]) {
    const w = [2, -1, 2].map((x) => angle * x / 3), v = [1, 2, 3];
    const g = toArray(expm([...hat(w).map((row, i) => [...row, v[i]]), [0, 0, 0, 0]])).slice(0, 3);
    const problem = manifoldOde({
      space: ["SE3", "quaternion"],
      f: () => [...w, ...v, ...w],
      y0: [...UPRIGHT, 0, 0, 0, 1, 0, 0, 0],
      span: [0, 1],
    });
    const half = [Math.cos(angle / 2), ...w.map((x) => x / angle * Math.sin(angle / 2))];
    const expected = [...g.flatMap((row) => row.slice(0, 3)), ...g.map((row) => row[3]), ...half];
    const { final } = solve(problem, { method: nonlinearMagnus({ order: 1 }), steps: 1 });
    assertClose(toArray(final), expected, 2e-15 * Math.max(1, angle), `at ${angle}`);
  }
});

Deno.test("manifoldOde() stays on the manifold in long runs, between steps and at events", () => {
  const long = solve(mixed({ span: [0, 5] }), { method: muntheKaas({ scheme: "Heun" }), steps: 20000, saveAt: [5] });
  assert(distance(toArray(long.final)) < 1e-15);
  const events = [{ when: (_, y) => y.get(3) - (y0[3] + exact[3]) / 2 }];
  for (const [method, name] of [[undefined, "Taylor series, projected"], [muntheKaas(), "Munthe-Kaas DP853"]]) {
    const loose = solve(mixed(), { method, rtol: 1e-3, saveAt: [0.3, 0.77, 1.5], events });
    assert(loose.method === name && loose.events.length > 0);
    for (const y of [...toArray(loose.y), toArray(loose.events[0].y)]) assert(distance(y) < 2e-15);
    const saved = solve(mixed(), { method, rtol: 1e-10, atol: 1e-10, saveAt: [0.77] });
    assertClose(toArray(saved.y)[0], classicalSteps(velocity, [0, 0.77], y0, 500), 1e-9);
    const every = solve(mixed({ span: [0, 30] }), { method, rtol: 1e-3 });
    assertClose(solve(mixed({ span: [0, 30] }), { method, rtol: 1e-3, saveAt: [30] }).final, every.final, 0);
    for (const y of [...toArray(every.y), toArray(every.at(0.77))]) assert(distance(y) < 1e-15);
  }
});

Deno.test("manifoldOde() gives a row of spheres the bits of spheres that stand apart", () => {
  // The fixed steps turn the later spins by more than the series of the exponential cover.
  const start = Array.from({ length: 11 }, (_, j) => [Math.cos(j), 0, Math.sin(j)]);
  const field = (t, S) => S.map((_, j) => S[(j + 1) % 11].map((x, k) => x + (k === 2 ? j * t : 0)));
  for (const scheme of ["Heun", "RK4", "DP853"]) {
    const [together, apart] = [0, 1].map((gap) => {
      const spread = (vectors) => [0, ...vectors.flatMap((v) => gap ? [...v, 0] : v)];
      const gather = (y) => start.map((_, j) => toArray(y).slice(1 + (3 + gap) * j).slice(0, 3));
      const space = ["R1", ...start.flatMap(() => gap ? ["S2", "R1"] : "S2")];
      const problem = manifoldOde({ space, f: (t, y) => spread(field(t, gather(y))), y0: spread(start), span: [0, 1] });
      return gather(solve(problem, { method: muntheKaas({ scheme }), steps: 3 }).final);
    });
    assertClose(together.flat(), apart.flat(), 0, scheme);
  }
});

Deno.test("manifoldOde() refuses what is off the manifold, and says where", () => {
  const build = (space, y0) => () => manifoldOde({ space, f: () => [0, 0, 1], y0, span: [0, 1] });
  assertThrows(build(["R1", "S2"], [0, 1, 1, 0]), RangeError, '"S2" in its entries 1 to 3 has the length 1.41');
  assertThrows(build(["quaternion"], [1, 0, 0, 1e-3]), RangeError, "has the length");
  assertThrows(build(["SO3"], UPRIGHT.with(1, 1e-6)), RangeError, "is no rotation");
  assertThrows(build(["SE3"], [...UPRIGHT.with(0, -1), 0, 0, 0]), RangeError, "determinant −1");
  assertThrows(build(["S2"], [1, 0]), TypeError, "needs a flat list of 3 entries");
  assertThrows(build(["S3"], [1, 0]), RangeError, 'space[0] is "S3"');
  assertThrows(build("S2", [1, 0, 0]), TypeError, "must list factors");
  for (const f of [(_, y) => y, formula((_, y) => y)]) {
    const run = () => solve(manifoldOde({ space: ["SO3"], f, y0: UPRIGHT, span: [0, 1] }));
    assertThrows(run, TypeError, "for its rates, needs a vector of length 3");
  }
  const spin = build(["S2"], [0.707106781, 0.707106781, 0])();
  assertClose(toArray(spin.y0), [Math.SQRT1_2, Math.SQRT1_2, 0], 2e-16);
  for (const method of [muntheKaas(), nonlinearMagnus()]) {
    assertThrows(
      () => solve(spin, { method, events: [{ at: [0.5], effect: () => [2, 0, 0] }] }),
      Error,
      "off the manifold",
    );
  }
  assertThrows(() => solve(spin, { method: magnus() }), TypeError, "muntheKaas()");
});
