// @ts-nocheck: tests are untyped
/** Asks for more than each limit allows, and prints the refusals with the peak of the memory. */
import * as L from "@lieflow/lieflow";
import { compileMagnus } from "@lieflow/lieflow/control";
import { diagonal, eig, expm, expmv, fft, inverse, kron, phi, sparse, toMatrix } from "@lieflow/lieflow/linalg";
import { hubbardChain, lindblad, pauliSum } from "@lieflow/lieflow/quantum";

/** An array of ones that takes no room. */
const ones = (...shape) => ({ data: [1], shape, stride: shape.map(() => 0), offset: 0 });
const span = [0, 1], X = [[0, 1], [1, 0]], flips = (qubits) => pauliSum({ ["X".repeat(qubits)]: 1 });
const still = (n) => L.ode({ f: (_t, _y, _out) => {}, y0: ones(n), span });
const turning = (n) => L.lieOde({ A: (_t, _y, _out) => {}, y0: ones(n), span });
const noisy = L.additiveSde({ f: () => [0], noise: [[1]], y0: [0], span });

/** Each call, and words of the advice that its refusal must give. */
const CALLS = [
  [() => L.identity(1e5), "sparse operator"],
  [() => expm(ones(8001, 8001)), "expmv()"],
  [() => expm({ im: ones(5701, 5701) }), "expmv()"],
  [() => phi(ones(3000, 3000), 3), "expmv()"],
  [() => eig(ones(12000, 12000)), "lowestEigenpair()"],
  [() => inverse(ones(12000, 12000)), "sparse operator"],
  [() => kron(ones(200, 200), ones(200, 200)), "sparse()"],
  [() => toMatrix(flips(16)), "sparse operator"],
  [() => fft(ones(2 ** 25 + 35)), "in pieces"],
  [() => sparse({ size: 1e10, rows: [0], columns: [0], values: [1] }), "134217728"],
  [() => expmv(diagonal(ones(2e4)), ones(2e4), { t: L.linspace(0, 1, 2e4) }), "less data"],
  [() => flips(40), "at most 27"],
  [() => L.schrodinger({ H: flips(26), y0: ones(2 ** 26), span }), "25 qubits"],
  [() => lindblad({ H: flips(13), jumps: [], y0: ones(2 ** 13), span }), "12 in a density matrix"],
  [() => hubbardChain({ sites: 20, up: 10, down: 10 }), "matrixFree()"],
  [() => L.fourierGrid({ shape: [512, 512, 512], box: [span, span, span] }), "coarser grid"],
  [() => L.solve(L.linearOde({ A: (_t, _out) => {}, y0: ones(1e5), span })), "sparse()"],
  [() => L.solve(turning(1e4)), "4 GiB"],
  [() => L.stepper(turning(1e4)).next(), "4 GiB"],
  [() => L.solve(still(1e5), { method: L.exponentialRosenbrock() }), "explicit method"],
  [() => L.solve(still(1e5), { steps: 1e4 }), "`saveAt`"],
  [() => L.solve(still(1e5), { maxStep: 1e-4 }), "`saveAt`"],
  [() => L.solve(still(1e5), { saveAt: L.linspace(0, 1, 1e4) }), "`observe`"],
  [() => L.solve(still(1), { steps: 1e9, observe: () => 1 }), "`saveAt`"],
  [() => L.solve(still(1), { dt: 1e-12, saveAt: [1] }), "`maxSteps`"],
  [() => L.solve(still(1), { maxStep: 1e-9, saveAt: [1] }), "`maxSteps`"],
  [() => L.ensemble(noisy, { paths: 1e10, keep: true, steps: 1, seed: 1 }), "fewer paths"],
  [() => compileMagnus({ A: X, B: [[1, 0], [0, -1]], depth: 30, degree: 10, derivatives: 3 }), "to 12"],
];

const faults = [];
for (const [call, advice] of CALLS) {
  try {
    await call();
    faults.push(`${call} was not refused`);
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes(advice))) faults.push(`${call} gave ${error}`);
  }
}
// The peak that getrusage reports starts at that of the parent process, so the kernel's own record is read instead.
const [, kilobytes] = Deno.readTextFileSync("/proc/self/status").match(/VmHWM:\s*(\d+)/);
console.log(JSON.stringify({ faults, megabytes: kilobytes / 1024 }));
