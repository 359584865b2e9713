/** The Hamiltonian −κΔ + V(x, t) on a Fourier grid. */
import { checkOptions } from "../array/checks.ts";
import type { ComplexArray } from "../array/types.ts";
import type { Combination, Host, Samples, TimeOperator } from "../linalg/operator.ts";
import { addScaled } from "../linalg/vector.ts";
import type { Problem } from "../solve/contracts.ts";

import type { FourierGrid } from "./fourier_grid.ts";
import { addProduct, type GridModel, type GridTerms, readModel } from "./grid_model.ts";
import { gridMembers, type GridProblem } from "./grid_problem.ts";
import { countFields } from "./lattice.ts";
import { Kinetic } from "./spectral.ts";

/** A Hamiltonian on a grid, made by {@linkcode gridHamiltonian}. */
export interface GridHamiltonian extends TimeOperator {
  /** Its grid. */
  readonly grid: FourierGrid;
  /** @internal The equation. */
  readonly model: GridModel;
  /** @internal Gives a Schrödinger problem with this Hamiltonian its parts. */
  extend<P extends Problem<ComplexArray>>(problem: P): P & GridProblem;
}

/** The least and the largest eigenvalue of the kinetic operator. */
function kineticRange({ grid, kappa: [kappa] }: GridModel): number[] {
  const highest = grid.wavenumbers.map((k, axis) => kappa[axis] * k[k.length >> 1] ** 2);
  return [Math.min, Math.max].map((pick) => highest.reduce((sum, value) => sum + pick(0, value), 0));
}

/** Σ wₖ(K + Vₖ) = (Σ wₖ)K + Σ wₖVₖ, which costs one pair of transforms however many samples it has. */
function samples(model: GridModel, host: Host, complex: boolean, count: number): Samples {
  const { grid, potential } = model, { workspace } = host, kinetic = new Kinetic(host, grid, model.kappa);
  const potentials = workspace.several(potential.constant ? 1 : count, grid.size),
    [least, largest] = kineticRange(model);
  const [widened, image] = workspace.several(2, complex ? 0 : 2 * grid.size), realPart = image.subarray(0, grid.size);
  if (potential.constant) potential.write(potentials[0], 0);

  function combination(): Combination {
    const sum = workspace.floats(grid.size), enclosure = { left: 0, right: 0, bottom: 0, top: 0 };
    let total = 0;
    return {
      enclosure,
      set(weights) {
        sum.fill(0);
        total = 0;
        for (let k = 0; k < weights.length; k++) {
          if (weights[k] !== 0) addScaled(sum, weights[k], 0, potentials[k % potentials.length]);
          total += weights[k];
        }
        let low = Infinity, high = -Infinity;
        for (let i = 0; i < sum.length; i++) {
          if (sum[i] < low) low = sum[i];
          if (sum[i] > high) high = sum[i];
        }
        enclosure.left = low + Math.min(total * least, total * largest);
        enclosure.right = high + Math.max(total * least, total * largest);
      },
      apply(out, x) {
        if (total !== 0 && complex) kinetic.apply(out, x);
        else if (total !== 0) {
          widened.set(x);
          kinetic.apply(image, widened);
          out.set(realPart);
        }
        addProduct(out, total, sum, x);
      },
    };
  }

  return { take: (k, t) => potential.constant || potential.write(potentials[k], t), combination };
}

/**
 * The Hamiltonian H = −kinetic·Δ + potential on a Fourier grid, as an `H` for `schrodinger`. Magnus and
 * commutator-free methods apply it through the FFT, and `splitting` alternates the flows of its two terms.
 *
 * A function that never mentions its second argument is sampled only once.
 *
 * @example
 * ```ts
 * import { fourierGrid, gridHamiltonian, schrodinger, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const grid = fourierGrid({ shape: [64], box: [[-8, 8]] });
 * const H = gridHamiltonian({ grid, kinetic: 0.5, potential: ([x]) => x * x / 2 });
 * const y0 = grid.sample(([x]) => Math.exp(-x * x / 2));
 * const { final } = solve(schrodinger({ H, y0, span: [0, 2 * Math.PI] }));
 * assert(Math.abs(final.re.get(32) + 1) < 1e-6);
 * ```
 */
export function gridHamiltonian(options: GridTerms): GridHamiltonian {
  const action = "build gridHamiltonian";
  checkOptions(action, options, ["grid", "kinetic", "potential"]);
  const model = readModel(action, { ...options, coupling: 0 }, 1), { grid, potential } = model;
  return {
    grid,
    model,
    size: grid.size,
    complex: false,
    hermitian: true,
    // Two complex transforms of about 2n·log₂n multiplications each.
    work: 4 * grid.size * Math.log2(2 * grid.size),
    constant: potential.constant,
    stops: potential.stops,
    samples: (host, complex, count) => samples(model, host, complex, count),
    extend(problem) {
      if (countFields(`build ${problem.kind}`, "y0", grid, problem.start.shape) > 1) {
        throw new TypeError(`Cannot build ${problem.kind}: y0 has several components. Use grossPitaevskii() for those`);
      }

      return {
        ...problem,
        ...gridMembers(model, false),
        methods: `splitting(), commutatorFreeSplitting(), ${problem.methods}`,
      };
    },
  };
}
