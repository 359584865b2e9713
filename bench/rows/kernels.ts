/** The kernels on arrays in their own memory, as a solver calls them, beside the machine's limits. */
import { FftPlan } from "../../lib/linalg/fft/plan.ts";
import { type Operator, sparse } from "../../lib/linalg/mod.ts";
import { multiplyInto } from "../../lib/linalg/flat/product.ts";
import { Workspace } from "../../lib/wasm/workspace.ts";
import { emptyStats } from "../../lib/core/stats.ts";
import { plainProduct, randomData } from "../../tests/linalg/plain.ts";
import { everywhere } from "../ising.ts";
import { compileSpin, FLOPS_PER_ROUND } from "../peak.ts";
import { type Case, relativeError } from "../row.ts";

const workspace = new Workspace("heap"), spin = await compileSpin();
const ROUNDS = 1e5;

/** Operations and bytes a second. The first two cases set them. */
const limits = { flops: NaN, bytes: NaN };

function demand(name: string, error: number): void {
  if (!(error < 1e-13)) throw new Error(`${name} is off by ${error}`);
}

function rate(flops: number, seconds: number): string {
  return `${(flops / seconds / 1e9).toFixed(1)} GFlop/s, ${Math.round(100 * flops / seconds / limits.flops)}% of peak`;
}

const peak: Case<number> = {
  name: "peak: multiply-adds in registers",
  run: () => spin(ROUNDS, 0.5, 2),
  check: (sum) => demand("The peak loop", Math.abs(sum - 66 - 12 * ROUNDS)),
  remark: (seconds) => `${((limits.flops = ROUNDS * FLOPS_PER_ROUND / seconds) / 1e9).toFixed(1)} GFlop/s`,
};

function copying(length: number): Case<void> {
  const from = workspace.floats(length).fill(1), to = workspace.floats(length);
  return {
    name: `peak: copying ${length / 2 ** 17} MiB`,
    run: () => to.set(from),
    check: () => demand("The copy", Math.abs(to[length - 1] - 1)),
    remark: (seconds) => `${((limits.bytes = 16 * length / seconds) / 1e9).toFixed(1)} GB/s read and written`,
  };
}

function product(n: number, complex: boolean): Case<void> {
  const [out, a, b] = [0, 1, 2].map((seed) => workspace.copy(randomData(seed, (complex ? 2 : 1) * n * n)));
  const name = `product, ${complex ? "complex" : "real"} ${n}`;
  return {
    name,
    run: () => multiplyInto(out, a, b, n, n, n, complex),
    check: () => demand(name, relativeError(out, plainProduct(a, b, n, n, n, complex))),
    remark: (seconds) => rate((complex ? 8 : 2) * n ** 3, seconds),
  };
}

/** The operations are counted by the custom 5n·log₂n. Few of them pair up, so half the peak is the most. */
function transform(shape: number[]): Case<void> {
  const n = shape.reduce((a, b) => a * b), name = `FFT, ${shape.join("×")}`, plan = new FftPlan(workspace, shape);
  const x = workspace.copy(randomData(1, 2 * n)), out = workspace.floats(2 * n);
  return {
    name,
    run: () => plan.forward(out, x),
    check() {
      plan.inverse(out);
      demand(name, relativeError(out, x));
    },
    remark: (seconds) => rate(5 * n * Math.log2(n), seconds),
  };
}

/** ΣX times a complex vector. `stored` counts the bytes that are kept for each entry of the matrix. */
function field(qubits: number, storage: string, convert: (sum: Operator) => Operator, stored: number): Case<void> {
  const n = 2 ** qubits, name = `${storage} times a vector, ${qubits} qubits`, M = convert(everywhere("X", qubits));
  const action = M.bind({ workspace, stats: emptyStats(), diagnosing: false }, true);
  const x = workspace.copy(randomData(1, 2 * n)), out = workspace.floats(2 * n);
  function plain(_: number, i: number): number {
    let sum = 0;
    for (let bit = 1; bit < n; bit *= 2) sum += x[i ^ bit];
    return sum;
  }
  return {
    name,
    run: () => action.apply(out, x),
    check: () => demand(name, relativeError(out, x.map(plain))),
    remark(seconds) {
      const share = n * (32 + stored * qubits) / seconds / limits.bytes;
      return `${rate(4 * qubits * n, seconds)}${qubits > 16 ? `; ${Math.round(100 * share)}% of copying` : ""}`;
    },
  };
}

export default [
  peak,
  copying(2 ** 24),
  ...[6, 12, 30, 64, 256].map((n) => product(n, false)),
  product(30, true),
  ...[[1024], [256, 256]].map(transform),
  ...[10, 18].flatMap((qubits) => [field(qubits, "pauliSum", (sum) => sum, 0), field(qubits, "sparse", sparse, 8)]),
];
