/** The workload of the condensate rows: a Gaussian in a round trap, with coupling 100, in Strang steps of 0.01. */
import { type ComplexArray, type FourierGrid, fourierGrid, grossPitaevskii, solve, splitting } from "@lieflow/lieflow";

/** The end of a run. */
export interface Cloud {
  grid: FourierGrid;
  final: ComplexArray;
}

/** Builds the problem on a grid of this shape, and returns the work of solving it. */
export function expansion(shape: number[], steps: number, saveAll = false): () => Cloud {
  const grid = fourierGrid({ shape, box: shape.map(() => [-10, 10]) }), end = steps / 100;
  const potential = (x: number[]) => x.reduce((sum, value) => sum + value * value, 0) / 2;
  const height = Math.PI ** (-shape.length / 4), y0 = (x: number[]) => height * Math.exp(-potential(x));
  const problem = grossPitaevskii({ grid, kinetic: 0.5, potential, coupling: 100, y0, span: [0, end] });
  const options = { method: splitting({ scheme: "Strang" }), steps, saveAt: saveAll ? undefined : [end] };
  return () => ({ grid, final: solve(problem, options).final });
}

/** A check that the state at the origin is this one, which comes from the same steps with scipy.fft. */
export function centreIs(re: number, im: number): (cloud: Cloud) => void {
  return ({ grid, final }) => {
    const centre = grid.shape.map((n) => n / 2),
      miss = Math.hypot(final.re.get(...centre) - re, final.im.get(...centre) - im);
    if (!(miss < 1e-9)) throw new Error(`The state at the origin is off by ${miss}`);
  };
}
