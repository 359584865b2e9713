/**
 * Any variant as one linear equation Y' = (G₀ + Σ dₖ(t)Gₖ)Y. The columns of Y are the transfers' states, with the sectors
 * one below another, or else the matrices |r⟩⟨s| of a master equation, each row by row.
 */
import type { Dense } from "../../array/dense.ts";
import { type EntryVisitor, SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { total } from "../../numeric/total.ts";
import { type ControlProblem, type Extent, extentOf, type Sector } from "./problem.ts";
import { pairsOf } from "./score.ts";

/** The equation, and what is read from its solution. Blocks go row by row, with real and imaginary parts alternating. */
export interface Flow {
  readonly columns: number;
  readonly generators: readonly SparseMatrix[];
  /** The norm of each generator is at most its radius. Its centre has been taken out, and only turns the global phase. */
  readonly extents: readonly Extent[];
  readonly start: Float64Array;
  /** Entry i of the final block adds its product with the conjugate of entry i of `target` to the overlap `owners[i]`. */
  readonly target: Float64Array;
  readonly owners: Int32Array;
  /** Whether a population is the square of the doubles at its places, or those doubles themselves. */
  readonly squared: boolean;
  /** The places in a block that hold the population of these levels. */
  places(levels: readonly number[]): Int32Array;
}

function joinExtents(extents: readonly Extent[]): Extent {
  const least = Math.min(...extents.map(({ centre, radius }) => centre - radius));
  const most = Math.max(...extents.map(({ centre, radius }) => centre + radius));
  return { centre: (least + most) / 2, radius: (most - least) / 2 };
}

/** The norm of a matrix without negative eigenvalues. */
function largest(matrix: SparseMatrix | undefined): number {
  return matrix ? extentOf(matrix).centre + extentOf(matrix).radius : 0;
}

/** Entry (i, r) of a complex matrix. */
function entry({ shape: [n, count], data }: Dense, i: number, r: number): [number, number] {
  return [data[i * count + r], data[(n + i) * count + r]];
}

function waveFlow(sectors: readonly Sector[]): Flow {
  const size = total(sectors.map(({ from }) => from.shape[0]));
  const columns = Math.max(...sectors.map(({ charges }) => charges.length));
  const spectra = sectors[0].generators.map((_, k) => joinExtents(sectors.map((s) => extentOf(s.generators[k]))));
  const generators = spectra.map(({ centre }, k) =>
    SparseMatrix.collect(size, true, (add) => {
      let top = 0;
      for (const { generators, loss } of sectors) {
        generators[k].forEach((i, j, re, im) => add(top + i, top + j, im, -re));
        if (k === 0) loss?.forEach((i, j, re, im) => add(top + i, top + j, -re / 2, -im / 2));
        top += generators[k].size;
      }
      for (let i = 0; i < size; i++) add(i, i, 0, centre);
    })
  );
  const damping = Math.max(...sectors.map(({ loss }) => largest(loss))) / 2;
  const extents = spectra.with(0, { ...spectra[0], radius: spectra[0].radius + damping });
  const start = new Float64Array(2 * size * columns), target = start.slice(), owners = new Int32Array(size * columns);
  let row = 0, first = 0;
  for (const { from, to, charges } of sectors) {
    for (let i = 0; i < from.shape[0]; i++, row++) {
      charges.forEach((_, r) => {
        start.set(entry(from, i, r), 2 * (row * columns + r));
        target.set(entry(to, i, r), 2 * (row * columns + r));
        owners[row * columns + r] = first + r;
      });
    }
    first += charges.length;
  }
  const places = (levels: readonly number[]) =>
    Int32Array.from(levels.flatMap((i) => Array.from({ length: 2 * columns }, (_, c) => 2 * columns * i + c)));
  return { columns, generators, extents, start, target, owners, squared: true, places };
}

/** The map ρ → Kρ + ρK†, where K is (re + i·im) times the matrix. */
function bothSides(add: EntryVisitor, matrix: SparseMatrix, re: number, im: number): void {
  const n = matrix.size;
  matrix.forEach((i, j, a, b) => {
    for (let k = 0; k < n; k++) {
      add(i * n + k, j * n + k, re * a - im * b, re * b + im * a);
      add(k * n + i, k * n + j, re * a - im * b, -re * b - im * a);
    }
  });
}

function channelFlow({ generators: hamiltonians, from, to }: Sector, jumps: readonly SparseMatrix[]): Flow {
  const [n, count] = from.shape, pairs = pairsOf(count), columns = pairs.length;
  const losses = jumps.map((L) => L.adjoint().times(L)), gains = jumps.map((L) => L.kron(L.conjugate()));
  const generators = hamiltonians.map((H, k) =>
    SparseMatrix.collect(n * n, true, (add) => {
      bothSides(add, H, 0, -1);
      if (k > 0) return;
      for (const loss of losses) bothSides(add, loss, -0.5, 0);
      for (const gain of gains) gain.forEach(add);
    })
  );
  const damping = 2 * total(losses.map(largest));
  const extents = hamiltonians.map((H, k) => ({ centre: 0, radius: 2 * extentOf(H).radius + (k === 0 ? damping : 0) }));
  const outer = (states: Dense, apart: number) => {
    const block = new Float64Array(2 * n * n * columns);
    for (let row = 0; row < n * n; row++) {
      pairs.forEach(([r, s], column) => {
        const [a, b] = entry(states, Math.floor(row / n), r), [c, d] = entry(states, row % n, s);
        const weight = r === s ? 1 : apart;
        block.set([weight * (a * c + b * d), weight * (b * c - a * d)], 2 * (row * columns + column));
      });
    }
    return block;
  };
  const owners = Int32Array.from({ length: n * n * columns }, (_, i) => i % columns);
  const places = (levels: readonly number[]) =>
    Int32Array.from(
      levels.flatMap((i) => pairs.flatMap(([r, s], c) => r === s ? 2 * (i * (n + 1) * columns + c) : [])),
    );
  return { columns, generators, extents, start: outer(from, 1), target: outer(to, 2), owners, squared: false, places };
}

/** The equation of one variant of a problem. */
export function flowOf({ jumps }: ControlProblem, variant: readonly Sector[]): Flow {
  return jumps ? channelFlow(variant[0], jumps) : waveFlow(variant);
}

/** The population at these places of the block that starts at `first`, summed over the transfers. */
export function populationOf({ squared }: Flow, places: Int32Array, blocks: Float64Array, first = 0): number {
  let sum = 0;
  for (let p = 0; p < places.length; p++) sum += squared ? blocks[first + places[p]] ** 2 : blocks[first + places[p]];
  return sum;
}

/** Adds `weight` times the gradient of that population. */
export function addPopulationSlope(
  out: Float64Array,
  weight: number,
  { squared }: Flow,
  places: Int32Array,
  block: Float64Array,
): void {
  for (let p = 0; p < places.length; p++) out[places[p]] += squared ? 2 * weight * block[places[p]] : weight;
}
