// @ts-nocheck: tests are untyped
/** Callbacks that would be misread in silence, and checks that must be neither blind nor fussy. */
import * as L from "@lieflow/lieflow";
import { matrixFree, operatorSum, sparse } from "@lieflow/lieflow/linalg";
import { lindblad } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertThrows } from "../support/assert.ts";

const { linearOde, ode, schrodinger, solve, terms, toArray } = L;
const span = [0, 1], one = { y0: [1], span };

Deno.test("a callback that takes out for the state or for parameters is refused with the fix", () => {
  const noisy = (noise) => L.additiveSde({ f: () => [0], noise, ...one });
  const problems = [
    noisy((_, y) => [[0.5 * y.get(0, 0)]]),
    noisy((_, y) => [[y.get(0, 0)]]),
    ode({ f: (_, y, p) => [-p.get(0) * y.get(0)], ...one }),
    ode({ f: (_, y, p) => [-toArray(p)[0] * y.get(0)], ...one }),
    ode({ f: (t, y, p) => [t > 0.5 ? p.get(0) : y.get(0)], ...one }),
    ode({ f: (_, y, p) => [-p[0] * y.get(0)], ...one }),
    ode({ f: (_, y, { rate }) => [-rate * y.get(0)], ...one }),
    ode({ f: (_, y, [rate]) => [-rate * y.get(0)], ...one }),
    ode({ f: (_, y, rate = 2) => [-rate * y.get(0)], ...one }),
    ode({ f: (_, dy, y) => void dy.set(0, -y.get(0)), ...one }),
    linearOde({ A: (_, y) => [[y.get(0, 0)]], ...one }),
    linearOde({ A: -1, forcing: (_, y) => [y.get(0) ** 2], ...one }),
    schrodinger({ H: (_, psi) => [[psi.re.get(0, 0) ** 2]], ...one }),
    L.lieOde({ A: (_, y, p) => [[p.get(0, 0) * y.get(0)]], ...one }),
    L.secondOrderOde({ f: (_, q, v) => [-q.get(0) - v.get(0)], y0: [1, 0], span }),
    L.delayOde({ A: 0, B: (_, x) => [[x.get(0, 0)]], delay: 0.5, history: 1, span }),
    L.splitOde({ parts: [[[1]], (_, h, y, p) => [y.get(0) * Math.exp(h * p.get(0))]], ...one }),
  ];
  for (const problem of problems) {
    const options = problem.stochastic ? { steps: 10, seed: 1 } : {};
    assertThrows(() => solve(problem, options), TypeError, /reads its last argument.*Write \(t[a-z, ]*\) => value/);
  }
});

Deno.test("a callback that adds into out, or leaves it alone, keeps working", () => {
  const add = (out, value) => out.set(0, out.get(0) + value);
  for (
    const f of [
      (t, _, out) => void (add(out, t), add(out, t)),
      (t, _, out) => (add(out, 2 * t), out),
      (t, _, out) => (add(out, t), [2 * out.get(0)]),
      (t, _, out) => (out.data[0] += 2 * t, toArray(out)),
      (t, _, out) => (t > 0 && add(out, 2 * t), toArray(out)),
      (t, _, out) => Array(out.shape[0]).fill(2 * t),
      (t, _y, _out) => [2 * t],
    ]
  ) assertClose(solve(ode({ f, ...one })).final, [2], 1e-12, String(f));
});

Deno.test("matrix-free operators that share a variable are refused, where a step needs two of them", () => {
  const size = 40, y0 = Array(size).fill(1), rates = new Float64Array(1);
  const reading = (rate) => matrixFree({ size, hermitian: true, apply: (x) => toArray(x).map((v) => -rate() * v) });
  const shared = reading(() => rates[0]);
  for (const give of [() => shared, () => reading(() => rates[0]), () => operatorSum([shared, 1])]) {
    for (const rate of [(t) => t * t, (t) => Math.max(0, t - 0.8)]) {
      const A = (t) => (rates[0] = rate(t), give());
      assertThrows(() => solve(linearOde({ A, y0, span })), TypeError, "was changed by the call A(");
      assertThrows(
        () => solve(schrodinger({ H: A, y0, span }), { steps: 20 }),
        TypeError,
        "was changed by the call H(",
      );
    }
  }
  const sound = (A, options) => solve(linearOde({ A, y0, span }), options).final.get(0);
  assertClose(sound((t) => (rates[0] = t * t, shared), { method: L.rungeKutta() }), Math.exp(-1 / 3), 1e-9);
  assertClose(sound((t) => reading(() => t * t)), Math.exp(-1 / 3), 1e-9);
  rates[0] = 1;
  assertClose(sound(() => shared), Math.exp(-1), 1e-9);
});

/** The lowering and raising operators of the first two among n levels. */
const ladder = (n) => [[0, 1], [1, 0]].map(([i, j]) => sparse({ size: n, rows: [i], columns: [j], values: [1] }));
const ground = (n) => new Float64Array(n).fill(1, 0, 1);
const QUANTUM = [
  [schrodinger, 2],
  [schrodinger, 40],
  ...[2, 8].map((n) => [(spec) => lindblad({ ...spec, jumps: [] }), n]),
];

Deno.test("a forgotten conjugate is refused, however briefly its pulse is on", () => {
  const gated = (t) => ({ re: 0, im: t > 14 && t < 14.1 ? 0.3 : 0 });
  for (const [build, n] of QUANTUM) {
    const [down, up] = ladder(n), spec = { H: terms([down, gated], [up, gated]), y0: ground(n), span: [0, 100] };
    for (const options of [{}, { steps: 2000 }, { method: L.rungeKutta() }]) {
      assertThrows(() => solve(build(spec), options), RangeError, /H\(14.*is not Hermitian/);
    }
  }
  const factor = L.formula((t) => ({ re: 0, im: Math.exp(-(((t - 14) / 0.1) ** 2)) })), [down, up] = ladder(2);
  const problem = schrodinger({ H: terms([down, factor], [up, factor]), y0: [1, 0], span: [0, 100] });
  assertThrows(() => solve(problem, { method: L.taylorSeries() }), RangeError, "is not Hermitian");
});

Deno.test("rounding where a Hamiltonian passes through zero is not taken for a lack of symmetry", () => {
  for (const [build, n] of QUANTUM) {
    for (const unit of [1, 1e-9]) {
      const [down, up] = ladder(n), options = { stops: [Math.PI * unit] };
      const H = terms([down, (t) => Math.cos(t / unit + Math.PI / 2) / unit], [up, (t) => -Math.sin(t / unit) / unit]);
      const { re } = solve(build({ H, y0: ground(n), span: [0, 4 * unit] }), options).final;
      assertClose(re.data[0], Math.cos(1 - Math.cos(4)) ** re.dimension, 1e-7);
    }
  }
});

Deno.test("a failure on a span that starts late names the rounding of the times, and no other does", () => {
  const first = 1e9, A = (t) => [[0, 1], [-10 - 5 * Math.cos(2 * Math.PI * (t - first)), 0]];
  const late = linearOde({ A, y0: [1, 0], span: [first, first + 1] });
  assertThrows(() => L.floquetMultipliers(late, { period: 1 }), Error, /rounding.*from the start of the span/);
  const { message } = assertThrows(
    () => solve(ode({ f: (_, y) => [y.get(0) ** 2], y0: [1], span: [0, 2] })),
    Error,
    "blow up",
  );
  assert(!message.includes("rounding"), message);
});
