import { Solver } from "odex";

/** The final state by the extrapolation code `odex`, as a function of the tolerance. */
export function odexPeer(
  f: (t: number, y: number[]) => number[],
  y0: number[],
  end: number,
): (tolerance: number) => number[] {
  return (tolerance) => {
    const solver = new Solver(y0.length);
    Object.assign(solver, { relativeTolerance: tolerance, absoluteTolerance: tolerance / 100, maxSteps: 1e7 });
    return solver.solve(f, 0, y0.slice(), end).y;
  };
}
