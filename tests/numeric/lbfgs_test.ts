// @ts-nocheck: tests are untyped
import { BoxLbfgs } from "../../lib/numeric/lbfgs.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const sum = (x, term) => Array.from(x).reduce((total, value, i) => total + term(value, i), 0);
const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const rosenbrock = (x) => sum(x.slice(1), (next, i) => 100 * (next - x[i] ** 2) ** 2 + (1 - x[i]) ** 2);

/** The objective with a gradient by differences of order 4, which are exact on these polynomials. */
function withGradient(f) {
  return (x, gradient) => {
    const at = (i, h) => f(x.with(i, x[i] + h));
    x.forEach((_, i) => gradient[i] = (8 * (at(i, 1e-4) - at(i, -1e-4)) - at(i, 2e-4) + at(i, -2e-4)) / 12e-4);
    return f(x);
  };
}

function minimise(objective, start, options) {
  const minimiser = new BoxLbfgs(objective, start, options);
  for (let k = 0; k < 2000 && minimiser.step(); k++);
  return minimiser;
}

/** `value`, the first entries of `x` and `calls` are from SciPy 1.10's L-BFGS-B with memory 30. HS is Hock and Schittkowski. */
const PROBLEMS = {
  "Rosenbrock's function": {
    f: rosenbrock,
    start: list(10, (i) => i % 2 ? 1 : -1.2),
    box: () => [-2, 2],
    value: 0,
    x: Array(10).fill(1),
    calls: 77,
  },
  "Rosenbrock's function against a bound": {
    f: rosenbrock,
    start: list(10, (i) => i % 2 ? 1 : -1.2),
    box: (i) => [-2, i % 2 ? 0.8 : 2],
    value: 5.022230502550645,
    x: [0.894755898, 0.8, 0.665886482, 0.460333629, 0.224432919, 0.0609973609],
    calls: 50,
  },
  HS5: {
    f: ([a, b]) => Math.sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1,
    start: [0, 0],
    box: (i) => i ? [-3, 3] : [-1.5, 4],
    value: -1.9132229549810367,
    x: [-0.547197551, -1.54719755],
    calls: 21,
  },
  HS38: {
    f: ([a, b, c, d]) =>
      100 * (b - a * a) ** 2 + (1 - a) ** 2 + 90 * (d - c * c) ** 2 + (1 - c) ** 2 +
      10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1),
    start: [-3, -1, -3, -1],
    box: () => [-10, 10],
    value: 0,
    x: [1, 1, 1, 1],
    // This is without the box. With it, SciPy's first step happens to miss the plateau, and 31 calls do.
    calls: 121,
  },
  "HS45, whose minimum is a corner": {
    f: (x) => 2 - x.reduce((a, b) => a * b) / 120,
    start: Array(5).fill(2),
    box: (i) => [0, i + 1],
    value: 1,
    x: [1, 2, 3, 4, 5],
    calls: 10,
  },
  HS110: {
    f: (x) => sum(x, (v) => Math.log(v - 2) ** 2 + Math.log(10 - v) ** 2) - x.reduce((a, b) => a * b) ** 0.2,
    start: Array(10).fill(9),
    box: () => [2.001, 9.999],
    value: -45.778469707446305,
    x: Array(10).fill(9.35026584),
    calls: 13,
  },
  "a string on an obstacle": {
    f: (x) => 25 * sum([...x, 0], (v, i) => (v - (x[i - 1] ?? 0)) ** 2) + sum(x, (v) => v) / 5,
    start: Array(49).fill(0),
    box: (i) => [-0.3 + 0.2 * Math.sin((i + 1) / 5), Infinity],
    value: -1.490248673044201,
    x: [-0.0265106605, -0.0490213205, -0.0675319803, -0.0820426399, -0.0925532998],
    calls: 59,
  },
};

for (const [name, { f, start, box, value, x, calls }] of Object.entries(PROBLEMS)) {
  Deno.test(`BoxLbfgs finds SciPy's minimum of ${name}`, () => {
    const lower = start.map((_, i) => box(i)[0]), upper = start.map((_, i) => box(i)[1]), objective = withGradient(f);
    let needed = 0, near = false;
    const found = minimise(
      (point, gradient) => {
        assert(point.every((v, i) => v >= lower[i] && v <= upper[i]), "a call outside the box");
        const result = objective(point, gradient);
        if (!near) needed++, near = result < value + 1e-11;
        return result;
      },
      start,
      { lower, upper },
    );
    assertClose(found.value, value, 1e-11);
    assertClose(found.x.slice(0, x.length), x, 1e-6);
    assert(needed <= 2 * calls, `${needed} calls against SciPy's ${calls}`);
  });
}

Deno.test("BoxLbfgs takes the same steps whatever the unit of the objective", () => {
  const [small, large] = [2 ** -80, 2 ** 80].map((unit) =>
    minimise(withGradient((x) => unit * rosenbrock(x)), [-1.2, 1])
  );
  assertEquals(small.evaluations, large.evaluations);
  assertClose(small.x, [1, 1], 1e-7);
});

Deno.test("BoxLbfgs backs away from values that are not finite", () => {
  const barrier = ([x], gradient) => (gradient[0] = 100 - 1 / x, 100 * x - Math.log(x));
  assertClose(minimise(barrier, [0.5]).x[0], 0.01, 1e-9);
  assertThrows(() => new BoxLbfgs(barrier, [-1]), RangeError, "the value at the start is NaN");
  assertThrows(() => new BoxLbfgs(barrier, [1], { lower: [2], upper: [1] }), RangeError, "lower[0] is above upper[0]");
});
