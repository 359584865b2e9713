// @ts-nocheck: tests are untyped
import {
  commutatorFree,
  formula,
  fourierGrid,
  gridHamiltonian,
  identity,
  rungeKutta,
  schrodinger,
  simplifiedMagnus,
  solve,
  taylorSeries,
  terms,
} from "@lieflow/lieflow";
import {
  add,
  diagonal,
  expectation,
  expm,
  kron,
  multiply,
  norm,
  operatorSum,
  scale,
  toMatrix,
  unitarityDefect,
} from "@lieflow/lieflow/linalg";
import {
  basisState,
  destroy,
  embed,
  floquetModes,
  gateFidelity,
  lindblad,
  propagator,
  rydbergArray,
  spin,
} from "@lieflow/lieflow/quantum";
import { assert, assertThrows } from "../support/assert.ts";
import { assertWithin } from "./open_models.ts";
import qutip from "./qutip_values.json" with { type: "json" };

const X = [[0, 1], [1, 0]], J = (axis) => spin(1, axis), turn = (M, angle) => expm(scale(toMatrix(M), { im: -angle }));
const qutrit = terms(operatorSum(multiply(J("z"), J("z")), [J("z"), 0.3]), [J("x"), (t) => 1.5 * Math.cos(2 * t)]);
/** A spin in a field that turns about z at the rate 3, which is constant in the frame that turns with it. */
const rabi = terms([J("z"), 2], [J("x"), formula((t, { b }) => b * Math.cos(3 * t))], [
  J("y"),
  formula((t, { b }) => b * Math.sin(3 * t)),
]);

Deno.test("propagator() gives Rabi's unitary, and its channel on ρ row by row", () => {
  const spec = { H: rabi, parameters: { b: 1 }, span: [0, 2] }, options = { parameters: { b: 0.7 } };
  const U = multiply(turn(J("z"), 6), turn(operatorSum([J("z"), -1], [J("x"), 0.7]), 2));
  assertWithin(propagator(spec, options), U, 1e-9);
  assertWithin(propagator({ ...spec, jumps: [] }, options), kron(U, { re: U.re, im: scale(U.im, -1) }), 1e-9);
});

Deno.test("gateFidelity() meets QuTiP on a channel, and counts leakage as error", () => {
  const channel = propagator({ H: qutrit, jumps: [scale(destroy(3), 0.3)], span: [0, 2] });
  assertWithin(gateFidelity(channel, turn(J("y"), 1)), qutip.gateFidelity, 1e-9);
  // Level 1 keeps the amplitude c, so a state keeps |p₀ + c·p₁|², with p₁ uniform in [0, 1].
  const c = Math.cos(0.4), leak = { H: [[0, 0, 0], [0, 0, 1], [0, 1, 0]], span: [0, 0.4] };
  for (const map of [propagator(leak), propagator({ ...leak, jumps: [] })]) {
    for (const given of [map, scale(map, 1)]) {
      assertWithin(gateFidelity(given, identity(2), { subspace: [0, 1] }), (1 + c + c * c) / 3, 1e-12);
    }
  }
  assertThrows(() => gateFidelity(propagator(leak), X), TypeError, "Give its levels as subspace");
  assertThrows(() => gateFidelity(X, [[1, 1], [1, -1]]), RangeError, "not unitary");
});

Deno.test("gateFidelity() never guesses between a unitary of four levels and a channel of two", () => {
  const both = kron(X, X), subspace = [0, 1];
  assertThrows(() => gateFidelity(both, X, { subspace }), TypeError, "Give channel: true or false");
  assertWithin([true, false].map((channel) => gateFidelity(both, X, { subspace, channel })), [1, 0], 1e-15);
  assertWithin(gateFidelity(propagator({ H: X, jumps: [], span: [0, Math.PI / 2] }), X, { subspace }), 1, 1e-14);
});

Deno.test("floquetModes() meets QuTiP, and its modes solve the equation", () => {
  const { quasiEnergies, at } = floquetModes({ H: qutrit, period: Math.PI }), t = 7.3;
  assertWithin(quasiEnergies, qutip.quasiEnergies, 1e-9);
  const phases = turn(diagonal(quasiEnergies), t);
  assertWithin(
    solve(schrodinger({ H: qutrit, y0: at(0), span: [0, t] }), { rtol: 1e-11 }).final,
    multiply(at(t), phases),
    1e-8,
  );
  assertWithin(at(t - 5 * Math.PI), at(t), 1e-12);
  assertThrows(() => floquetModes({ H: qutrit, period: 3 }), RangeError, "3 is not its period");
});

Deno.test("floquetModes() keeps one order where quasi-energies meet, also at the zone's edge", () => {
  const H = terms([J("x"), Math.cos]), { at } = floquetModes({ H, period: 2 * Math.PI });
  assertWithin(at(0), identity(3), 1e-8);
  assert(unitarityDefect(at(1)) < 1e-12);
  assertWithin(
    floquetModes({ H: diagonal([0.5, 1.2, -0.5]), period: 2 * Math.PI }).quasiEnergies,
    [-0.5, -0.5, 0.2],
    1e-12,
  );
});

Deno.test("schrodinger() takes any H with hermitian: false", () => {
  // Both terms decay alike, so the drive's area and the mean of the loss decide.
  const lossy = terms([X, formula((t) => 2 * t)], [identity(2), formula((t) => ({ re: 0, im: -t }))]);
  const wanted = { re: [Math.cos(1) / Math.sqrt(Math.E), 0], im: [0, -Math.sin(1) / Math.sqrt(Math.E)] };
  const problem = (H) => schrodinger({ H, hermitian: false, y0: [1, 0], span: [0, 1] });
  for (
    const H of [lossy, (t) => lossy.at(t), formula((t) => ({ re: [[0, 2 * t], [2 * t, 0]], im: [[-t, 0], [0, -t]] }))]
  ) {
    for (const method of [undefined, rungeKutta(), commutatorFree()]) {
      assertWithin(solve(problem(H), { method }).final, wanted, 1e-8);
    }
  }
  assertWithin(solve(problem(lossy), { method: taylorSeries() }).final, wanted, 1e-8);
  const big = operatorSum(spin(20, "x"), [spin(20, "-"), { im: -0.05 }]), y0 = basisState(41, 3);
  for (const H of [big, (t) => scale(big, 2 * t)]) {
    assertWithin(solve(schrodinger({ H, hermitian: false, y0, span: [0, 1] })).final, multiply(turn(big, 1), y0), 1e-7);
  }
  assertThrows(() => solve(schrodinger({ H: lossy, y0: [1, 0], span: [0, 1] })), RangeError, "hermitian: false");
});

Deno.test("a gridHamiltonian with absorption swallows a packet, as the dense exponential does", () => {
  const grid = fourierGrid({ shape: [96], box: [[-16, 16]] }), walls = ([x]) => Math.max(0, Math.abs(x) - 8) ** 2 / 8;
  const packet = (part) => grid.sample(([x]) => Math.exp(-x * x / 8) * part(3 * x)),
    y0 = { re: packet(Math.cos), im: packet(Math.sin) };
  const terms = { grid, kinetic: 0.5, potential: ([x]) => Math.exp(-x * x) / 9 };
  const dense = add(toMatrix(gridHamiltonian(terms)), scale(diagonal(grid.sample(walls)), { im: -1 }));
  const H = gridHamiltonian({ ...terms, absorption: walls }),
    problem = schrodinger({ H, y0, span: [0, 9] }),
    wanted = multiply(turn(dense, 9), y0);
  assert(norm(wanted) < 0.01 * norm(y0));
  for (const method of [undefined, commutatorFree()]) assertWithin(solve(problem, { method }).final, wanted, 1e-7);
  const rising = gridHamiltonian({ ...terms, absorption: formula((_, t, { g }) => g * t) });
  assertWithin(
    norm(solve(schrodinger({ H: rising, y0, span: [0, 1], parameters: { g: 2 } })).final),
    norm(y0) / Math.E,
    1e-7,
  );
  assertThrows(() => solve(problem, { method: simplifiedMagnus(), steps: 9 }), TypeError, "does not fit");
  assertThrows(() => solve(lindblad({ H, jumps: [], y0, span: [0, 1] })), RangeError, "not Hermitian");
  assertThrows(() => gridHamiltonian({ ...terms, absorption: -1 }), RangeError, "must be 0 or more");
});

Deno.test("rydbergArray() has the operators of its atoms, the first being the slowest index", () => {
  const positions = [[0, 0], [1, 0], [0, 2], [1.5, 1]], array = rydbergArray({ positions, C6: 7 }), { dims } = array;
  const each = (M) => positions.map((_, at) => embed(M, { dims, at })), n = each(diagonal([0, 1]));
  const pairs = positions.flatMap(([x, y], i) =>
    positions.slice(0, i).map(([u, v], j) => [multiply(n[i], n[j]), 7 / Math.hypot(x - u, y - v) ** 6])
  );
  const wanted = { interaction: pairs, excitations: n, drive: each(spin(0.5, "x")), quadrature: each(spin(0.5, "y")) };
  for (const [name, parts] of Object.entries(wanted)) {
    assertWithin(toMatrix(array[name]), toMatrix(operatorSum(...parts)), 1e-13);
  }
  assertThrows(() => rydbergArray({ positions: [0, 1, 0], C6: 1 }), RangeError, "atoms 0 and 2 are at the same place");
});

Deno.test("terms are evaluated at a time, with the parameters of their formulas", () => {
  assertWithin(toMatrix(rabi.at(Math.PI / 6, { b: 4 })), toMatrix(operatorSum([J("z"), 2], [J("y"), 4])), 1e-14);
  assertWithin(expectation(qutrit.at(0), [1, 0, 0]), 1.3, 1e-15);
});

Deno.test("propagator() takes a Hamiltonian on a grid, and moves a state as splitting does", () => {
  const grid = fourierGrid({ shape: [8], box: [[-3, 3]] });
  const H = gridHamiltonian({ grid, kinetic: 0.5, potential: ([x], t) => x * x + x * Math.cos(t) });
  const y0 = [0, 0, 0.6, 0.8, 0, 0, 0, 0];
  const { final } = solve(schrodinger({ H, y0, span: [0, 1] }), { rtol: 1e-10 });
  assertWithin(multiply(propagator({ H, span: [0, 1] }), y0), final, 1e-8);
});
