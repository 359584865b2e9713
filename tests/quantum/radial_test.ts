// @ts-nocheck: tests are untyped
import { linspace, toArray } from "@lieflow/lieflow";
import { besselJ, boundStates, diracBoundStates, phaseShifts, sphericalBessel } from "@lieflow/lieflow/quantum";
import { brentRoot } from "../../lib/numeric/brent.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";

const { PI, exp, sqrt, sin, cos } = Math;

/** Exactly `count` states are found, and state n has the energy `exact(n)`. */
function assertLevels(spec, count, exact, find = boundStates) {
  const states = find({ count, ...spec });
  assertEquals(states.map(({ nodes }) => nodes), Array.from({ length: count }, (_, n) => n));
  states.forEach(({ energy }, n) => assertRelative(energy, exact(n), 1e-10, `state ${n}`));
  return states;
}

/** Simpson's rule. */
function integral(f, end, panels = 4000) {
  const h = end / panels, weight = (k) => k % panels === 0 ? 1 : 2 + 2 * (k % 2);
  return h / 3 * linspace(0, end, panels + 1).reduce((sum, r, k) => sum + weight(k) * f(r), 0);
}

Deno.test("boundStates() finds hydrogen for any l and in any units", () => {
  assertLevels({ potential: (r) => -2 / r }, 30, (n) => -1 / (n + 1) ** 2);
  for (const l of [1, 7, 200]) assertLevels({ potential: (r) => -2 / r, l }, 3, (n) => -1 / (n + l + 1) ** 2);
  for (const a of [1e-20, 1e15]) assertLevels({ potential: (r) => -2 / a / r }, 3, (n) => -1 / (a * (n + 1)) ** 2);
  const [kinetic, charge] = [6.1e-39, 2.3e-28];
  assertLevels({ potential: (r) => -charge / r, kinetic }, 3, (n) => -((charge / (n + 1)) ** 2) / (4 * kinetic));
  assertLevels({ potential: (r) => 5 - 2 / r }, 3, (n) => 5 - 1 / (n + 1) ** 2);
  assertLevels({ potential: (r) => -2 / r - 0.24 / r ** 2 }, 3, (n) => -1 / (n + 0.6) ** 2);
});

Deno.test("boundStates() finds the closed forms of confining and of finite wells", () => {
  assertLevels({ potential: (r) => r * r, l: 2 }, 12, (n) => 4 * n + 7);
  assertLevels({ potential: (r) => 400 * (1 - exp(10 - r)) ** 2, count: "all" }, 20, (n) => 400 - (19.5 - n) ** 2);
  assertLevels({ potential: (r) => 1e6 * ((1 - exp(300 - r)) ** 2 - 1) }, 3, (n) => -((999.5 - n) ** 2));
  assertLevels({ potential: (r) => -30 / Math.cosh(r) ** 2, count: "all" }, 2, (n) => -((4 - 2 * n) ** 2));
  // Written in this way, Hulthén's potential overflows near the origin. At 4 a state lies exactly at the threshold.
  for (const [g, count] of [[20, 4], [4, 1], [1.001, 1]]) {
    const potential = (r) => -g * exp(-r) / (1 - exp(-r));
    assertLevels({ potential, count: "all" }, count, (n) => -(((g - (n + 1) ** 2) / (2 * n + 2)) ** 2));
  }
});

Deno.test("boundStates() handles jumps, walls and hard cores", () => {
  for (const [core, width, root, count] of [[0, 2, 6.25, 4], [1, 1, 10, 3], [0, 1, PI / 2 + 1e-3, 1]]) {
    const potential = (r) => r < core ? Infinity : r < core + width ? -root * root : 0;
    const angle = (k, n) => width * sqrt(root * root - k * k) + Math.acos(k / root) - (n + 1) * PI;
    assertLevels({ potential, count: "all" }, count, (n) => -(brentRoot((k) => angle(k, n), 0, root) ** 2));
  }
  for (const wall of [Infinity, 1e26, 1e300]) {
    assertLevels({ potential: (r) => r > 1 && r < 2 ? 0 : wall }, 3, (n) => ((n + 1) * PI) ** 2);
  }
});

Deno.test("boundStates() keeps its accuracy across a kink", () => {
  // The states of |x| lie at the zeros of Ai' and Ai in turn.
  const zeros = [1.018792971647471, 2.338107410459767, 3.248197582179837, 4.087949444130971];
  for (const centre of [23.4, 41]) assertLevels({ potential: (r) => Math.abs(r - centre) }, 4, (n) => zeros[n]);
});

Deno.test("boundStates() finds a thin far shell, and a thinner one from its stops", () => {
  for (const [width, stops] of [[2, undefined], [0.02, [100, 100.02]]]) {
    const root = 2 / width, potential = (r) => r > 100 && r < 100 + width ? -root * root : 0;
    const decay = brentRoot((k) => width * sqrt(root * root - k * k) - 2 * Math.asin(k / root), 0, root);
    assertLevels({ potential, stops, count: "all" }, 1, () => -decay * decay);
  }
});

Deno.test("boundStates() agrees with Chebyshev collocation and with shooting in SciPy", () => {
  function assertSome(spec, expected) {
    const states = boundStates(spec);
    for (const [n, energy] of Object.entries(expected)) assertRelative(states[n].energy, energy, 1e-10);
    return states.length;
  }
  const woodsSaxon = (r) => -50 / (1 + exp((r - 7) / 0.6)), lennardJones = (r) => 4e4 * (r ** -12 - r ** -6);
  assertEquals(
    assertSome({ potential: woodsSaxon, l: 3, count: "all" }, { 0: -48.115926976833, 11: -13.682098126687 }),
    16,
  );
  assertSome({ potential: lennardJones, l: 2, count: 11 }, { 0: -9469.0685233616, 10: -2360.7790978817 });
  assertSome({ potential: (r) => ((r - 6) ** 2 - 4) ** 2, count: 4 }, [
    3.863669279306,
    3.865185654727,
    10.873449795774,
    10.989086688498,
  ]);
  assertSome({ potential: (r) => -2 * exp(-1.19 * r) / r }, [-2.06063922994e-7]);
});

Deno.test("boundStates() says how many states exist", () => {
  // Yukawa's last state leaves at a screening of 1.1906124.
  const yukawa = (screening) => (r) => -2 * exp(-screening * r) / r;
  assertEquals([1.19061, 1.19062].map((s) => boundStates({ potential: yukawa(s), count: "all" }).length), [1, 0]);
  assertThrows(() => boundStates({ potential: (r) => r < 2 ? -39 : 0, count: 5 }), RangeError, "only 4 bound states");
  for (const potential of [() => 0, (r) => 1 / r, (r) => -r]) {
    assertThrows(() => boundStates({ potential }), RangeError, "has 0");
  }
  assertThrows(() => boundStates({ potential: (r) => -2 / r, count: "all" }), RangeError, "infinitely many");
});

Deno.test("boundStates() gives orthonormal functions, also for states in separate wells", () => {
  const [s1, s2] = boundStates({ potential: (r) => -2 / r, count: 2 }), radii = [0, 1e-7, 0.3, 2, 9, 30, 1e3];
  assertClose(radii.map(s1.at), radii.map((r) => 2 * r * exp(-r)), 1e-9);
  assertClose(s2.values, toArray(s2.r).map((r) => r * (1 - r / 2) * exp(-r / 2) / Math.SQRT2), 1e-9);
  const apart = (r) => Math.min((r - 10) ** 2, (r - 30) ** 2 + 0.5);
  assertLevels({ potential: apart }, 4, (n) => [1, 1.5, 3, 3.5][n]);
  for (const potential of [apart, (r) => ((r - 6) ** 2 - 4) ** 2, (r) => r < 2 ? -60 : 0]) {
    const states = boundStates({ potential, count: 4 });
    states.forEach((a, i) =>
      states.slice(i).forEach((b) => assertClose(integral((r) => a.at(r) * b.at(r), 40, 8000), Number(a === b), 1e-7))
    );
  }
});

Deno.test("diracBoundStates() gives Sommerfeld's levels and the ground state's two components", () => {
  const alpha = 1 / 137.036;
  for (const [Z, kappa] of [[1, -1], [1, 1], [92, -3], [92, 2], [136, -1]]) {
    const radial = (n) => n + Number(kappa > 0) + sqrt(kappa ** 2 - (Z * alpha) ** 2);
    const exact = (n) => Math.expm1(-Math.log1p((Z * alpha / radial(n)) ** 2) / 2) / alpha ** 2;
    assertLevels({ potential: (r) => -Z / r, kappa, alpha }, 4, exact, diracBoundStates);
  }
  // For Zα = √3/2 both components are multiples of √r·e^(−Zr).
  const [{ large, small }] = diracBoundStates({ potential: (r) => -1 / r, alpha: sqrt(3) / 2 });
  assertClose([large.at(1), small.at(1)], [sqrt(3) / Math.E, -1 / Math.E], 1e-9);
});

Deno.test("phaseShifts() gives the closed forms, and counts the multiples of π", () => {
  const energies = [0.01, 1, 10, 400], well = (r) => r < 2 ? -39 : 0;
  for (const l of [0, 1, 3, 12]) {
    toArray(phaseShifts({ potential: well, l, energies })).forEach((delta, i) => {
      const k = sqrt(energies[i]),
        K = sqrt(k * k + 39),
        free = sphericalBessel(l, 2 * k),
        { j, dj } = sphericalBessel(l, 2 * K);
      assertClose(
        sin(delta - Math.atan((k * j * free.dj - K * dj * free.j) / (k * j * free.dn - K * dj * free.n))),
        0,
        1e-10,
      );
    });
    const bound = boundStates({ potential: well, l, count: "all" }).length;
    assertClose(phaseShifts({ potential: well, l, energies: [1e-12] }), [PI * bound], 1e-4, "Levinson");
  }
  assertClose(phaseShifts({ potential: (r) => r < 2 ? Infinity : 3, energies: [4, 12] }), [-2, -6], 1e-10);
  assertClose(
    phaseShifts({ potential: (r) => -2 / Math.cosh(r) ** 2, energies }),
    energies.map((E) => Math.atan(1 / sqrt(E))),
    3e-10,
  );
  assertClose(
    phaseShifts({ potential: () => -39, radius: 2, energies }),
    phaseShifts({ potential: well, energies }),
    1e-10,
  );
});

Deno.test("the radial solvers refuse bad input by name", () => {
  const coulomb = (r) => -2 / r;
  assertThrows(() => boundStates({ potential: (r) => -1 / r ** 2 }), RangeError, "falls into the centre");
  assertThrows(() => diracBoundStates({ potential: (r) => -140 / r }), RangeError, "falls into the centre");
  assertThrows(() => diracBoundStates({ potential: (r) => r }), RangeError, "confines");
  assertThrows(() => diracBoundStates({ potential: coulomb, kappa: 0 }), RangeError, "kappa is 0");
  assertThrows(() => boundStates({ potential: (r) => sqrt(r - 1) }), RangeError, /potential\(0.9.*NaN/);
  assertThrows(() => boundStates({ potential: () => {} }), TypeError, "is undefined");
  assertThrows(() => boundStates({ potential: (r) => r > 1 && r < 2 ? Infinity : r }), RangeError, "splits");
  assertThrows(() => boundStates({ potential: coulomb, l: 0.5 }), RangeError, "l is 0.5");
  assertThrows(() => boundStates({ potential: coulomb, count: 0 }), RangeError, "count is 0");
  assertThrows(() => phaseShifts({ potential: coulomb, energies: [1] }), RangeError, "radius");
  assertThrows(() => phaseShifts({ potential: coulomb, radius: 1, energies: [-1] }), RangeError, "energies[0] is -1");
});

Deno.test("besselJ() and sphericalBessel() agree with SciPy", () => {
  const ours = [[0, 1000], [1, 10], [5, 0.1], [40, 30], [3, -7], [0, 0]].map(([n, x]) => besselJ(n, x));
  assertClose(ours, [
    0.024786686152420172,
    0.04347274616886149,
    2.603081790964442e-9,
    3.612023608896574e-4,
    0.16755558799533432,
    1,
  ], 1e-15);
  const expected = [5.4277267607932615e-12, -926795140.3057541, 2.1071413900142298e-11, 3771581897.940854];
  const { j, n, dj, dn } = sphericalBessel(20, 5);
  [j, n, dj, dn].forEach((value, k) => assertRelative(value, expected[k], 1e-13));
  assertClose(sphericalBessel(2, 300).j, 0.00333314493633091, 1e-16);
  assert(Math.abs(sphericalBessel(0, PI).j) < 1e-16 && sphericalBessel(0, 2).n === -cos(2) / 2);
});
