/** Atoms of two levels that repel each other in the upper one. */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions } from "../array/checks.ts";
import { describeShape } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import type { Operator } from "../linalg/operator/operator.ts";
import { diagonal } from "../linalg/sparse.ts";
import { pauliSum } from "./pauli.ts";

const ACTION = "build rydbergArray";
/** The diagonal operators of this many atoms take about a gigabyte. */
const MAX_ATOMS = 24;

/** Where the atoms are, and how strongly they interact. */
export interface RydbergArraySpec {
  /** A row of coordinates for each atom, or one number for each on a line. */
  readonly positions: RealInput;
  /** Two excited atoms at the distance r have the energy C6/r⁶. */
  readonly C6: number;
}

/** The terms of H = interaction + Ω·drive − Δ·excitations. Level 0 of an atom is its ground state, and the first atom is the slowest index. */
export interface RydbergArray {
  /** A 2 for each atom, as `embed`, `basisState` and `partialTrace` take it. */
  readonly dims: readonly number[];
  /** Σ C6/rᵢⱼ⁶·nᵢnⱼ over all pairs. */
  readonly interaction: Operator<false>;
  /** ½ Σ σxᵢ, whose factor is the Rabi frequency. */
  readonly drive: Operator<false>;
  /** ½ Σ σyᵢ, for a drive with a phase. */
  readonly quadrature: Operator<true>;
  /** Σ nᵢ, the number of excited atoms. */
  readonly excitations: Operator<false>;
}

/** The energy of each basis state, given that of one excited atom and that of each pair. */
function energies(atoms: number, single: number, pair: (i: number, j: number) => number): Float64Array {
  const values = new Float64Array(2 ** atoms), added = new Float64Array(2 ** (atoms - 1));
  for (let bit = 0; bit < atoms; bit++) {
    // What this atom adds to each state of the later ones is itself a sum over those, which doubles in the same way.
    added[0] = single;
    for (let other = 0; other < bit; other++) {
      const energy = pair(atoms - 1 - bit, atoms - 1 - other), half = 2 ** other;
      for (let state = 0; state < half; state++) added[half + state] = added[state] + energy;
    }
    for (let state = 0, half = 2 ** bit; state < half; state++) values[half + state] = values[state] + added[state];
  }
  return values;
}

/**
 * The operators of an array of Rydberg atoms, none of which is a dense matrix.
 *
 * It takes up to 24 atoms.
 *
 * @example
 * ```ts
 * import { expectation } from "@lieflow/lieflow/linalg";
 * import { basisState, rydbergArray } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const { dims, interaction } = rydbergArray({ positions: [0, 1, 2], C6: 64 });
 * assert.equal(expectation(interaction, basisState(dims, [1, 0, 1])), 1);
 * ```
 */
export function rydbergArray(spec: RydbergArraySpec): RydbergArray {
  checkArguments("rydbergArray", arguments, 1);
  checkOptions(ACTION, spec, ["positions", "C6"]);
  const { shape, data } = toDense(spec.positions, "positions", { action: ACTION, complex: false });
  const [count, axes = 1] = shape;
  if (shape.length > 2 || axes < 1 || axes > 3) {
    throw new TypeError(
      `Cannot ${ACTION}: positions is ${describeShape(shape)}, but needs a row of 1 to 3 coordinates for each atom`,
    );
  }
  const atoms = checkInteger(ACTION, "the number of atoms", count, 1, MAX_ATOMS);
  const C6 = checkNumber(ACTION, "C6", spec.C6);
  function pair(i: number, j: number): number {
    const energy = C6 / Math.hypot(...data.slice(i * axes, (i + 1) * axes).map((x, k) => x - data[j * axes + k])) ** 6;
    if (Number.isFinite(energy)) return energy;
    throw new RangeError(`Cannot ${ACTION}: atoms ${i} and ${j} are at the same place`);
  }
  const dims = new Array<number>(atoms).fill(2);
  const halfSum = (letter: string) =>
    pauliSum(Object.fromEntries(dims.map((_, k) => ["I".repeat(k) + letter + "I".repeat(atoms - 1 - k), 1 / 2])));
  return {
    dims,
    interaction: diagonal(energies(atoms, 0, pair)),
    drive: halfSum("X") as Operator as Operator<false>,
    quadrature: halfSum("Y") as Operator as Operator<true>,
    excitations: diagonal(energies(atoms, 1, () => 0)),
  };
}
