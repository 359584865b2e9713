// @ts-nocheck: tests are untyped
import { bdf, commutatorFree, ensemble, formula, magnus, pathSeed, radau, solve, terms } from "@lieflow/lieflow";
import { adjoint, expectation, norm, scale } from "@lieflow/lieflow/linalg";
import { basisState, destroy, lindblad, numberOperator, quantumJumps, spin } from "@lieflow/lieflow/quantum";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { assertWithin, cavity } from "./open_models.ts";

const { a, s, n, driven, jumps, y0 } = cavity(8), problem = quantumJumps({ H: driven, jumps, y0, span: [0, 6] });
const timesOf = ({ jumps }) => jumps.map(({ t }) => t);

Deno.test("quantumJumps() jumps when the closed form of the survival says", () => {
  const atom = (L, y0 = [0, 1]) => quantumJumps({ H: spin(0.5, "z"), jumps: [L], y0, span: [0, 30] });
  for (let seed = 0; seed < 8; seed++) {
    // At the rate 1 the wait is −ln r, which tells the seed's r.
    const [wait] = timesOf(solve(atom(destroy(2)), { seed, rtol: 1e-12, atol: 1e-14 })), r = Math.exp(-wait);
    for (const L of [terms([destroy(2), (t) => t]), (t) => [[0, t], [0, 0]]]) {
      assertWithin(timesOf(solve(atom(L), { seed })), [Math.cbrt(3 * wait)], 2e-7);
    }
    const late = terms([destroy(2), formula((t) => t % 1 < 0.5 ? 0 : Math.SQRT2)]);
    assertWithin(timesOf(solve(atom(late), { seed })), [Math.floor(wait) + 0.5 + wait % 1 / 2], 2e-7);
    const mixed = timesOf(solve(atom(destroy(2), [0.6, 0.8]), { seed }));
    if (r < 0.36) assertEquals(mixed, []);
    else assertWithin(mixed, [-Math.log((r - 0.36) / 0.64)], 1e-6);
  }
});

Deno.test("quantumJumps() misses no jump, even within one long step after another", () => {
  const fock = quantumJumps({ H: numberOperator(9), jumps: [destroy(9)], y0: basisState(9, 8), span: [0, 40] });
  for (let seed = 0; seed < 20; seed++) {
    const [short, long] = [{}, { method: magnus(), steps: 4 }].map((options) =>
      timesOf(solve(fock, { seed, ...options }))
    );
    assertEquals(long.length, 8);
    assertWithin(short, long, 1e-6);
  }
});

Deno.test("a path of quantumJumps() is the same for any method, and has norm 1 wherever it is read", () => {
  const exact = solve(problem, { seed: 3, rtol: 1e-12, atol: 1e-14 });
  assert(exact.jumps.length >= 3 && new Set(exact.jumps.map(({ index }) => index)).size === 2);
  const idle = [{ at: [1, 2.5], effect: (_, y) => scale(y, 3) }, { when: (t) => Math.sin(5 * t), effect: (_, y) => y }];
  for (
    const options of [{}, { method: commutatorFree() }, { method: magnus() }, { method: radau() }, { steps: 200 }, {
      events: idle,
    }, {
      stops: [0.4, 3],
    }]
  ) {
    const path = solve(problem, { seed: 3, ...options });
    assertWithin(timesOf(path), timesOf(exact), 1e-6);
    for (const t of [0.37, exact.jumps[1].t + 1e-3, 6]) {
      assertWithin(path.at(t), exact.at(t), 1e-5);
      assertWithin(norm(path.at(t)), 1, 1e-14);
    }
  }
  const seen = solve(problem, { seed: 3, saveAt: [0.1, 2, 4.4], observe: (_, psi) => norm(psi) });
  assertWithin(seen.y, [1, 1, 1], 1e-14);
});

Deno.test("the mean of quantumJumps() obeys the master equation", async () => {
  const moving = [terms([a, Math.cos], [adjoint(s), { re: 0, im: 0.4 }]), jumps[1]],
    system = { H: driven, jumps: moving, y0, span: [0, 4] };
  const options = { saveAt: [0.5, 2, 4], observe: (_, state) => expectation(n, state), rtol: 1e-6 };
  const { mean, standardError } = await ensemble(quantumJumps(system), { ...options, paths: 500, seed: 1 });
  const { y } = solve(lindblad(system), options);
  for (let k = 0; k < 3; k++) {
    assert(standardError.get(k) < 0.04);
    assertWithin(mean.get(k), y.get(k), 3.5 * standardError.get(k));
  }
});

Deno.test(
  "quantumJumps() gives the same paths on workers, and alone by pathSeed()",
  { ignore: !permitted("read") },
  async () => {
    const options = { paths: 8, seed: 5, keep: true }, here = await ensemble(problem, options);
    assertEquals((await ensemble(problem, { ...options, workers: 2 })).samples.re.data, here.samples.re.data);
    assertEquals(solve(problem, { seed: pathSeed(5, 6) }).final.re.get(2), here.samples.re.get(6, 2));
  },
);

Deno.test("quantumJumps() refuses what is no trajectory", () => {
  const spec = { H: numberOperator(2), jumps: [destroy(2)], y0: basisState(2, 1), span: [0, 1] };
  assertThrows(() => quantumJumps({ ...spec, y0: [[0.5, 0], [0, 0.5]] }), TypeError, "must be a ket");
  assertThrows(() => solve(quantumJumps(spec), { method: bdf() }), TypeError, "Use radau()");
  assertThrows(() => quantumJumps({ ...spec, y0: [1, 1] }), RangeError, "has the norm");
  assertThrows(() => quantumJumps({ ...spec, span: [1, 0] }), RangeError, "forwards");
  assertThrows(() => quantumJumps({ ...spec, H: terms([destroy(2), Math.cos]) }), RangeError, "not Hermitian");
});
