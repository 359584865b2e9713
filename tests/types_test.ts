/** The one typed test: `deno task check` fails if a type here stops flowing, or if a wrong call stops being an error. */
import * as lieflow from "@lieflow/lieflow";
import type { ComplexArray, RealArray } from "@lieflow/lieflow";
import { applyOperator, expectation, expm, expmv, multiply } from "@lieflow/lieflow/linalg";
import * as linalg from "@lieflow/lieflow/linalg";
import { groundState, lindblad, quantumJumps, rydbergArray } from "@lieflow/lieflow/quantum";
import { assertEquals, assertThrows } from "./support/assert.ts";

const { additiveSde, delayOde, ensemble, fourierGrid, linearOde, linearSde, ode, schrodinger, solve, toArray } =
  lieflow;

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type KindOf<T> = Same<T, RealArray> extends true ? "real" : Same<T, ComplexArray> extends true ? "complex" : never;

/** Holds both the type and the value to a kind. A union or `any` fits neither. */
function assertKind<T extends object>(array: T, kind: KindOf<T>): void {
  assertEquals("re" in array ? "complex" : "real", kind);
}

const turn = [[0, 1], [-1, 0]], flip = [[0, 1], [1, 0]], start = { y0: [1, 0], span: [0, 1] };
const real = linearOde({ A: turn, ...start });
const complex = linearOde({ A: { im: flip }, y0: { re: [1, 0] }, span: [0, 1] });
const qubit = schrodinger({ H: flip, ...start });
const nonlinear = ode({ f: (_, y) => [y.get(1), -Math.sin(y.get(0))], ...start });
const noisy = additiveSde({ f: (_, y) => [y.get(1), -y.get(0)], noise: [[0], [1]], ...start });

Deno.test("a real problem gives real arrays", () => {
  const solution: lieflow.Solution<RealArray> = solve(real);
  assertKind(solution.final, "real");
  assertKind(solve(real).at(0.5), "real");
  assertKind(solve(nonlinear, { events: [{ when: (_, y) => y.get(0) - 0.9 }] }).events[0].y, "real");
  assertKind(solve(delayOde({ A: turn, B: flip, delay: 1, history: () => [1, 0], span: [0, 1] })).y, "real");
  assertKind(solve(noisy, { steps: 2, seed: 1 }).y, "real");
  assertKind(expm(turn), "real");
  assertKind(expmv(turn, [1, 0]), "real");
});

Deno.test("a complex or quantum problem gives complex arrays", () => {
  assertKind(solve(complex).final, "complex");
  assertKind(solve(qubit).at(0.5), "complex");
  assertKind(solve(ode({ f: (_, y) => ({ im: y.re }), y0: { re: [1] }, span: [0, 1] })).y, "complex");
  assertKind(solve(lindblad({ H: flip, jumps: [turn], ...start })).y, "complex");
  assertKind(applyOperator(turn, qubit.y0), "complex");
  assertKind(multiply(turn, { im: flip }), "complex");
  const grid = fourierGrid({ shape: [16], box: [[-4, 4]] });
  assertKind(groundState({ grid, kinetic: 0.5, potential: ([x]) => x * x, coupling: 0 }).state, "complex");
});

Deno.test("an operator passes its kind on to what is made of it", () => {
  const { banded, diagonal, kron, lowestEigenpair, operatorProduct, operatorSum, sparse, toMatrix } = linalg;
  const Z = diagonal([1, -1]), Y = sparse({ im: turn }), X = banded({ size: 2, diagonals: { [-1]: 1, 1: [1] } });
  assertKind(expmv(Z, [1, 0], { t: [1, 2] }), "real");
  assertKind(expmv(Y, [1, 0]), "complex");
  assertKind(expmv(Z, [1, 0], { t: { im: 1 } }), "complex");
  assertKind(applyOperator(operatorSum([X, 2], Z, [flip, 3]), [1, 0]), "real");
  assertKind(toMatrix(operatorProduct(X, linalg.adjoint(Y))), "complex");
  assertKind(toMatrix(kron(Z, flip)), "real");
  assertKind(kron(flip, { im: turn }), "complex");
  assertKind(lowestEigenpair(X, { orthogonalTo: [lowestEigenpair(X).vector] }).vector, "real");
  assertKind(lowestEigenpair(Y).vector, "complex");
  // Where the type of an input does not tell, neither does that of the result.
  const unknown: linalg.Operator = Y, either: RealArray | ComplexArray = toMatrix(unknown);
  const open = [expmv(unknown, [1, 0]), expmv(Z, either, { rtol: 1e-9 }), kron(either, flip)] as const;
  type Either = typeof either;
  const same: Same<typeof open, readonly [Either, Either, Either]> = true;
  assertEquals([same, ...open.map((array) => "re" in array)], [true, true, true, true]);
});

Deno.test("`observe` decides what is saved, and leaves `final` alone", () => {
  const measured = solve(qubit, { observe: (_, psi) => expectation(flip, psi) });
  assertKind(measured.y, "real");
  assertKind(measured.final, "complex");
  assertKind(solve(real, { observe: (_, y) => ({ re: y.get(0), im: y.get(1) }) }).y, "complex");
});

Deno.test("an ensemble's mean has the kind of what it averages", async () => {
  const phase = linearSde({ drift: [[0]], noise: [{ im: [[1]] }], calculus: "ito", y0: { re: [1] }, span: [0, 1] });
  const options = { paths: 4, seed: 1, steps: 2 }, result = await ensemble(phase, options);
  assertKind(result.mean, "complex");
  assertKind(result.variance, "real");
  assertKind((await ensemble(phase, { ...options, observe: (_, y) => y.re })).mean, "real");
  assertKind((await ensemble(noisy, options)).mean, "real");
});

Deno.test("toArray() gives lists, or a pair of them", () => {
  const vector: number[] = toArray(real.y0), pair: { re: number[]; im: number[] } = toArray(qubit.y0);
  const matrix: number[][] = toArray(solve(real, { saveAt: [0] }).y);
  assertEquals([vector, pair, matrix], [[1, 0], { re: [1, 0], im: [0, 0] }, [[1, 0]]]);
});

Deno.test("a method that does not fit is refused by the type checker and by the driver", () => {
  const steps = 2,
    wrong = [
      // @ts-expect-error: Magnus methods need a linear problem
      () => solve(nonlinear, { method: lieflow.magnus() }),
      // @ts-expect-error: so do commutator-free ones
      () => solve(nonlinear, { method: lieflow.commutatorFree() }),
      // @ts-expect-error: there are no parts to split
      () => solve(nonlinear, { method: lieflow.splitting() }),
      // @ts-expect-error: there is no delay
      () => solve(real, { method: lieflow.delayMagnus(), steps }),
      // @ts-expect-error: there is no grid
      () => solve(qubit, { method: lieflow.simplifiedMagnus(), steps }),
      // @ts-expect-error: there is no noise
      () => solve(real, { method: lieflow.eulerMaruyama(), steps }),
      // @ts-expect-error: there is noise
      () => solve(noisy, { method: lieflow.rungeKutta(), steps }),
      // @ts-expect-error: the noise is not multiplicative
      () => solve(noisy, { method: lieflow.stochasticMagnus(), steps }),
      // @ts-expect-error: it is not a stochasticOscillator
      () => solve(noisy, { method: lieflow.oscillatorMagnus(), steps }),
    ];
  for (const attempt of wrong) assertThrows(attempt, TypeError, "does not fit");
});

Deno.test("a complex generator with a real y0 is refused by the type checker and by the driver", () => {
  // @ts-expect-error: the state would have to be complex
  assertThrows(() => solve(linearOde({ A: { im: flip }, ...start })), TypeError, "complex");
});

/** Holds a type. A formula can call nothing from outside, so it asks with `0 satisfies Is<typeof x, number>`. */
type Is<Actual, Wanted> = Same<Actual, Wanted> extends true ? 0 : "another type";

Deno.test("a formula gets its types from the place where it stands", () => {
  const { formula, terms } = lieflow, parameters = { a: 2, b: [1, 2] }, span = [0, 1];
  const vector = ode({
    f: formula((
      t,
      [x, v],
      { a, b },
    ) => [v, (0 satisfies Is<typeof t | typeof x | typeof a | typeof b[0], number>) - a * x * t * b[0]]),
    parameters,
    ...start,
  });
  assertKind(solve(vector, { parameters: { a: 3 } }).final, "real");
  assertKind(solve(vector, { observe: formula((t, [x], { a }) => ({ re: a * x, im: t })) }).y, "complex");
  assertKind(solve(vector, { observe: formula((_, y) => y.map((x) => 2 * x)) }).y, "real");
  assertKind(solve(ode({ f: formula((_, y) => y.map((row) => row.map((x) => -x))), y0: flip, span })).y, "real");
  assertKind(solve(ode({ f: formula((_, y) => [y[1], y[0]]), y0: lieflow.identity(2), span })).y, "real");
  assertKind(solve(ode({ f: formula((_, { re }) => ({ im: re })), y0: { re: [1] }, span })).y, "complex");
  const fromStart = ode({ f: formula((_, [x]) => [-x]), y0: formula(({ b }) => [b[0]]), parameters, span });
  assertKind(solve(fromStart).final, "real");
  assertKind(solve(ode({ f: (_, y) => [y.get(0)], y0: formula(({ a }) => [a]), parameters, span })).final, "real");
  assertKind(solve(linearOde({ A: formula((t, { a }) => [[0, a], [t, 0]]), parameters, ...start })).y, "real");
  const H = terms(flip, [flip, formula((t, { a, b }) => a * Math.cos(b[1] * t))]);
  assertKind(solve(schrodinger({ H, parameters, ...start })).y, "complex");
  assertKind(
    solve(lindblad({ H: formula((t, { a }) => [[a, t], [t, 0]]), jumps: [], parameters, ...start })).y,
    "complex",
  );
  const split = lieflow.splitOde({
    parts: [formula((_, h, [x, v]) => [x + h * v, v]), { field: formula((_, [x], { a }) => [0, -a * x]) }],
    parameters,
    ...start,
  });
  assertKind(solve(split).y, "real");
  const history = formula((t, { a }) => [a * t, 0]);
  assertKind(solve(delayOde({ A: turn, B: flip, delay: 1, history, parameters, span })).y, "real");
  assertKind(
    solve(delayOde({ A: turn, B: flip, delay: 1, history: formula((t, { b }) => [t, b[0]]), parameters, span })).y,
    "real",
  );
  const kicked = additiveSde({
    f: formula((_, [x, v]) => [v, -x]),
    noise: formula((t, { a }) => [[a], [t]]),
    jumps: [{ rate: formula((t, { a }) => a * t), maxRate: 2, size: formula((_, [x], { b }) => [0, b[0] * x]) }],
    parameters,
    ...start,
  });
  assertKind(solve(kicked, { steps: 2, seed: 1 }).y, "real");
  const grid = fourierGrid({ shape: [16], box: [[-4, 4]] });
  const trap = lieflow.gridHamiltonian({ grid, kinetic: 1, potential: formula(([x], t, { a }) => a * x * t) });
  assertKind(solve(schrodinger({ H: trap, parameters, y0: grid.sample(() => 1), span }), { steps: 2 }).y, "complex");
  const outside = formula((t, [x, v], { a, b }) => [v * t, -a * b[0] * x]);
  assertKind(solve(ode({ f: outside, parameters, ...start })).y, "real");
  assertEquals(outside(1, [2, 3], parameters), [3, -4]);
  const given = { parameters, ...start };
  // @ts-expect-error: there is no parameter c
  assertThrows(() => ode({ f: formula((_, [x], { c }) => [c * x, 0]), ...given }), TypeError, "parameter c");
  // @ts-expect-error: the state is a plain array
  assertThrows(() => ode({ f: formula((_, y) => [y.get(0), 0]), ...given }), TypeError, "get");
  // @ts-expect-error: a is a number
  assertThrows(() => linearOde({ A: formula((_, { a }) => a.map(Math.abs)), ...given }), TypeError, "map");
});

Deno.test("terms take a list of pairs from map, and trajectories take the methods of linear problems", () => {
  const { interaction, drive } = rydbergArray({ positions: [0, 1], C6: 1 });
  const H = lieflow.terms(interaction, ...[1, 2].map((k) => [drive, (t: number) => Math.cos(k * t)]));
  const pairs = [1, 2].map((k) => [drive, k]), jumps = [lieflow.terms([drive, (t) => t]), lieflow.terms(...pairs)];
  const paths = quantumJumps({ H, jumps, y0: [1, 0, 0, 0], span: [0, 1] });
  assertKind(solve(paths, { method: lieflow.magnus(), seed: 1 }).final, "complex");
  assertKind(linalg.lowestEigenpairs(interaction, { count: 2 }).vectors, "real");
});

Deno.test("a spec whose type names no parameters can be read back, and one that names them holds formulas", () => {
  const { formula } = lieflow, y = lieflow.fromArray([1, 2]);
  const spec: lieflow.OdeSpec<number[]> = { f: (_, y) => [y.get(1), -y.get(0)], ...start };
  assertEquals([spec.f(0, y, y), spec.y0.length], [[2, -1], 2]);
  assertKind(solve(ode(spec)).y, "real");
  assertKind(solve(ode({ ...spec, f: formula((_, [x, v]) => [v, -x]) })).y, "real");
  assertKind(solve(ode({ ...spec, f: formula((_, [x, v], { k }) => [v, -k * x]), parameters: { k: 2 } })).y, "real");
  const A: lieflow.MatrixCoefficient<RealArray> = turn, linear: lieflow.LinearOdeSpec<number[]> = { A, ...start };
  assertKind(solve(linearOde(linear)).y, "real");
  const shaken: lieflow.AdditiveSdeSpec = { f: (_, y) => [y.get(1), 0], noise: [[0], [1]], ...start };
  assertEquals(shaken.f(0, y, y), [2, 0]);
  const drift: lieflow.FlowPart<RealArray> = { flow: (_, h, y) => [y.get(0) + h * y.get(1), y.get(1)] };
  assertEquals(drift.flow?.(0, 1, y, y), [3, 2]);
  assertKind(solve(lieflow.splitOde({ parts: [drift, turn], ...start })).y, "real");
  const kick = { field: formula((_, [x], { k }) => [0, -k * x]) }, parameters = { k: 1 };
  assertKind(solve(lieflow.splitOde({ parts: [drift, kick], parameters, ...start })).y, "real");
  const closed: lieflow.SchrodingerSpec = { H: flip, ...start };
  assertEquals(linalg.norm(closed.y0), 1);
  assertKind(solve(schrodinger(closed)).y, "complex");
  const driven: lieflow.SchrodingerSpec<{ rabi: number }> = {
    H: formula((t, { rabi }) => [[t, rabi], [rabi, 0]]),
    parameters: { rabi: 1 },
    ...start,
  };
  assertKind(solve(schrodinger(driven)).y, "complex");
});

Deno.test("what an option adds to a result is in its type", async () => {
  assertKind(solve(qubit, { globalError: true }).globalError, "complex");
  assertKind((await ensemble(noisy, { paths: 2, steps: 2, seed: 1, keep: true })).samples, "real");
  // @ts-expect-error: it was not asked for
  assertThrows(() => solve(real).globalError.get(0), TypeError, "undefined");
  // @ts-expect-error: there is no such option
  assertThrows(() => solve(real, { globalErrors: true }), TypeError, "unknown option");
});
