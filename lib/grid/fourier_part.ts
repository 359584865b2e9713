/** A part of a split equation that is diagonal in Fourier space. */
import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkFunction } from "../array/checks.ts";
import { asComplex, zeros } from "../array/dense.ts";
import { toVector } from "../array/input.ts";
import type { Complex } from "../array/types.ts";
import { FftPlan } from "../linalg/fft/plan.ts";
import { dampAmplitudes, turnPhases } from "../linalg/flat/pointwise.ts";
import { makeReal, oppositeModes } from "../numeric/real_symbol.ts";
import { complexWithRealState } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import type { BoundPart } from "../splitting/methods/contracts.ts";
import type { ReadyPart } from "../splitting/split_ode.ts";
import { SubstepCache } from "../splitting/methods/substep_cache.ts";
import { checkGrid, type FourierGrid } from "./fourier_grid.ts";
import { countFields, type Lattice, tabulate } from "./lattice.ts";
import { cacheCapacity, fillOnes, multiplyEntries } from "./spectral.ts";
import type { ParameterValues, Parametric, PointFormula } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";

/** The options of {@linkcode fourierPart}. */
export interface FourierPartSpec<P = undefined> extends Parametric<P> {
  /** The grid of the state. */
  readonly grid: FourierGrid;
  /** The rate of the mode with wave vector `k`, in the given component: −|k|² for Δ, and { im: k[0] } for ∂/∂x. */
  readonly symbol: ((k: number[], component: number) => number | Partial<Complex>) | PointFormula<P>;
  /** A constant for each component, which is subtracted before the symbol acts. Default 0. */
  readonly equilibrium?: number | readonly number[];
  /** Whether negative substeps are refused. By default they are if the real part of the symbol varies with k. */
  readonly diffusive?: boolean;
}

/** A symbol that departs from the symmetry of a real operator by less than this share is taken for real. */
const ASYMMETRY = 1e-12;

function bind(grid: Lattice, table: Float64Array, levels: Float64Array, context: Context, complex: boolean): BoundPart {
  const { workspace, stats } = context, plan = new FftPlan(workspace, grid.shape), half = table.length / 2;
  const symbol = workspace.copy(table), rates = symbol.subarray(0, half), frequencies = symbol.subarray(half);
  const widened = workspace.floats(complex ? 0 : table.length), realPart = widened.subarray(0, half);
  const oscillates = frequencies.some(Boolean);
  const create = () => workspace.floats(table.length);
  const flows = new SubstepCache(cacheCapacity(table.length), create, (factors, dt, dtImag) => {
    dampAmplitudes(fillOnes(factors), rates, dt);
    if (dtImag !== 0) turnPhases(factors, rates, dtImag);
    if (oscillates) turnPhases(factors, frequencies, dt);
  });

  function shift(y: Float64Array, sign: number): void {
    for (let j = 0; j < levels.length; j++) {
      if (levels[j] !== 0) { for (let i = j * grid.size; i < (j + 1) * grid.size; i++) y[i] += sign * levels[j]; }
    }
  }

  function multiply(y: Float64Array, factors: Float64Array): void {
    const spectrum = complex ? y : widened;
    if (!complex) widened.fill(0, half).set(y);
    plan.forward(spectrum);
    multiplyEntries(spectrum, factors);
    plan.inverse(spectrum);
    if (!complex) y.set(realPart);
    stats.ffts += 2 * levels.length;
  }

  return {
    linear: !levels.some(Boolean),
    flow(y, _t, dt, dtImag) {
      shift(y, -1);
      multiply(y, flows.at(dt, dtImag));
      shift(y, 1);
    },
    derivative: (d, _y, _t, dt) => multiply(d, flows.at(dt)),
    field(out, _t, y) {
      out.set(y);
      shift(out, -1);
      multiply(out, symbol);
    },
  };
}

/**
 * A part y' = S·(y − equilibrium) for `splitOde` or `semilinearOde`, where S multiplies each Fourier mode by `symbol`: diffusion,
 * advection, dispersion or a fractional power. Its flow is exact, for complex substeps too if the symbol is real. The
 * state is one field on the grid, or several with the component as the first axis.
 *
 * @example
 * ```ts
 * import { fourierGrid, fourierPart, solve, splitOde } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const grid = fourierGrid({ shape: [16], box: [[0, 2 * Math.PI]] });
 * const diffusion = fourierPart({ grid, symbol: ([k]) => -k * k });
 * const drift = fourierPart({ grid, symbol: ([k]) => ({ im: -k }) });
 * const problem = splitOde({ parts: [diffusion, drift], y0: grid.sample(([x]) => Math.sin(x)), span: [0, 1] });
 * assert(grid.distance(solve(problem).final, grid.sample(([x]) => Math.sin(x - 1) / Math.E)) < 1e-10);
 * ```
 */
export function fourierPart<P extends ParameterValues = ParameterValues>(spec: FourierPartSpec<P>): ReadyPart {
  checkArguments("fourierPart", arguments, 1);
  const building = "build fourierPart";
  const opened = openSpec("fourierPart", fourierPart, spec as FourierPartSpec<ParameterValues>, [
    "grid",
    "symbol",
    "equilibrium",
    "diffusive",
  ]);
  const grid = checkGrid(building, opened.grid), { symbol, diffusive } = opened;
  const equilibrium = toVector(opened.equilibrium ?? 0, "equilibrium", { action: building });
  checkFunction(building, "symbol", symbol);
  checkFlag(building, "diffusive", diffusive ?? false);
  return {
    definition: opened.definition,
    sourceFor(action, name, start) {
      const count = countFields(action, "y0", grid, start.shape), half = count * grid.size;
      if (equilibrium.length !== 1 && equilibrium.length !== count) {
        throw new TypeError(`Cannot ${action}: ${name} has ${equilibrium.length} equilibria for ${count} components`);
      }
      const table = zeros([half], true).data;
      for (let j = 0; j < count; j++) {
        const { data } = asComplex(tabulate(action, `${name}.symbol`, grid.wavenumbers, (k) => symbol(k, j)));
        table.set(data.subarray(0, grid.size), j * grid.size);
        table.set(data.subarray(grid.size), half + j * grid.size);
      }
      if (!start.complex && !makeReal(table, oppositeModes(grid.shape, half), ASYMMETRY)) {
        throw complexWithRealState(`the operator of ${name}`);
      }
      const levels = new Float64Array(count).map((_, j) => equilibrium[j % equilibrium.length]);
      return {
        traits: {
          name,
          exact: true,
          autonomous: true,
          diffusive: diffusive ?? table.subarray(0, half).some((rate, at) => rate !== table[at - at % grid.size]),
          realSubsteps: table.subarray(half).some(Boolean),
        },
        modes: { shape: grid.shape, symbol: table, levels },
        bind: (context, complex) => bind(grid, table, levels, context, complex),
      };
    },
  };
}
