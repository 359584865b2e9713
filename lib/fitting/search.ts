/**
 * The searches of a fit. One that ends with residuals that look like noise is the last. Otherwise the start may have been
 * poor, and the search is repeated from it: on a window of the data that grows, and with other scales for the steps.
 */
import type { Progress } from "../platform/progress.ts";
import type { Box } from "./box.ts";
import type { Measurement } from "./data.ts";
import { type Point, type Squares, TrustRegion } from "./trust_region.ts";
import { lowerBeside } from "./beside.ts";
import { idleVariables } from "./uncertainty.ts";
import { innerProduct } from "../linalg/flat/real_vectors.ts";

/** The shares of the data with which growing windows begin, and the factor by which they grow. */
const FIRST_WINDOWS = [1 / 32, 1 / 6], GROWTH = 1.5;
/** The trials on one window, and in one search for each parameter. */
const WINDOW_TRIALS = 12, TRIALS = 100;
/** On a window, moving a parameter by its own size costs as much as missing one datum by this share. */
const TETHER = 0.05;
/** Residuals are no noise if neighbours are correlated by more than this, or if they hold this share of the data's spread. */
const CORRELATED = 0.5, UNEXPLAINED = 0.2;
/** A later search wins if it lowers the sum of squares to this share. */
const BETTER = 0.999;

/** Whether the residuals show that the model misses something in the data. */
function missesSomething(
  { point: { residuals }, cost }: TrustRegion,
  measurements: readonly Measurement[],
  noise: number,
): boolean {
  let neighbours = 0, spread = 0;
  measurements.forEach(({ previous, value, weight }, i) => {
    if (previous < 0) return;
    neighbours += residuals[i] * residuals[previous];
    spread += ((value - measurements[i].mean) * weight) ** 2;
  });
  return cost > (100 * noise) ** 2 && (neighbours > CORRELATED * cost || cost > UNEXPLAINED * spread);
}

/** The sum of squares over the earliest share of each data set, with a weak pull towards the start. */
function windowOf(
  squares: Squares,
  measurements: readonly Measurement[],
  share: number,
  { start, sizes }: Box,
): Squares & { of(point: Point): Point } {
  const rows = [...measurements.keys()].filter((i) => measurements[i].place <= share);
  const pull = TETHER * squares.size / Math.sqrt(measurements.length);
  const cut = (all: Float64Array, rest: (j: number) => number) =>
    new Float64Array(rows.length + start.length).map((_, k) =>
      k < rows.length ? all[rows[k]] : pull * rest(k - rows.length) / sizes[k - rows.length]
    );
  const of = ({ x, residuals, columns }: Point): Point => ({
    x,
    residuals: cut(residuals, (j) => x[j] - start[j]),
    columns: () => columns()?.map((column, k) => cut(column, (j) => Number(j === k))),
  });
  function at(x: Float64Array): Point | undefined {
    const point = squares.at(x);
    return point && of(point);
  }
  return { ...squares, at, of };
}

/** The best of the searches from `start`, which take `most` trials in all, and the number that they took. */
export async function search(
  squares: Squares,
  start: Point,
  { box, measurements, most, bar }: { box: Box; measurements: readonly Measurement[]; most: number; bar: Progress },
): Promise<{ best: TrustRegion; trials: number }> {
  let trials = 0;
  const goesOn = () => trials < most && !bar.aborted;

  async function descend(
    on: Squares,
    from: Point,
    scales: Float64Array,
    limit = TRIALS * scales.length,
  ): Promise<TrustRegion> {
    const region = new TrustRegion(on, from, box, scales);
    for (let k = 0; k < limit && !region.outcome && goesOn(); k++) {
      region.step();
      await bar.update(++trials, on === squares ? `χ² = ${region.cost.toPrecision(6)}` : undefined);
    }
    return region;
  }

  /** Descends on all the data, and goes on from beside an end at which some variables seem to have no effect. */
  async function descendAll(from: Point, scales: Float64Array, limit?: number): Promise<TrustRegion> {
    let region = await descend(squares, from, scales, limit);
    while (region.outcome && goesOn()) {
      const { point, cost } = region, stuck = region.outcome === "stuck";
      const doubtful = stuck ? [...point.x.keys()] : idleVariables(point, squares, box);
      const x = lowerBeside(costAt, { x: point.x, value: cost }, doubtful, box), next = x && squares.at(x);
      if (!next?.columns()) break;
      await bar.update(++trials);
      region = await descend(squares, next, box.sizes, limit);
    }
    return region;
  }

  function costAt(x: Float64Array): number {
    const residuals = squares.at(x)?.residuals;
    return residuals ? innerProduct(residuals, residuals) : NaN;
  }

  async function throughWindows(first: number): Promise<TrustRegion> {
    let point = start;
    for (let share = first; share < 1 && goesOn(); share *= GROWTH) {
      const window = windowOf(squares, measurements, share, box);
      const next = squares.at((await descend(window, window.of(point), box.sizes, WINDOW_TRIALS)).point.x);
      if (next?.columns()) point = next;
    }
    return await descendAll(point, box.sizes);
  }

  let best = await descendAll(start, box.sizes.map(() => 1));
  const others = [
    ...FIRST_WINDOWS.map((first) => () => throughWindows(first)),
    () => descendAll(start, box.sizes),
  ];
  for (const attempt of others) {
    if (!goesOn() || (best.outcome === "converged" && !missesSomething(best, measurements, squares.noise))) break;
    const region = await attempt();
    // A search that has converged is preferred to one that has not.
    const toBeat = best.outcome === "converged" ? BETTER : region.outcome === "converged" ? 1 + 1e-9 : 1;
    if (region.cost < toBeat * best.cost) best = region;
  }
  if (best.outcome !== "converged") {
    best = await descendAll(best.point, best.point.x.map((x, j) => Math.abs(x) || box.sizes[j]), most);
  }
  return { best, trials };
}
