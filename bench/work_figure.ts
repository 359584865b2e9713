/** The figure of error against time for several solvers. */
import { linePlot, type Series } from "@lieflow/lieflow/plot";
import { here } from "./programs.ts";

/** The references have twelve digits, so smaller errors are drawn at this one. */
const FLOOR = 1e-11;

/** Each solver has the same colour in every figure, and lies on top of those after it. */
const ORDER = ["Lieflow", "heyoka", "Diffrax", "SciPy with Numba", "solve_ivp", "QuTiP"];

export type Point = [error: number, seconds: number];

function curve(name: string, points: Point[]): Series {
  const y = points.map(([error]) => Math.max(error, FLOOR));
  // Such points all fall on one spot, which needs explaining.
  const label = y.every((error) => error === FLOOR) ? `${name} (at most 10⁻¹¹ at every tolerance)` : name;
  return { label, x: points.map(([, seconds]) => seconds), y, style: "both", color: ORDER.indexOf(name) };
}

/** Writes the figure of a row into `docs/figures`, with its twin for narrow screens, and returns its path. */
export async function saveWorkFigure(row: string, solvers: Record<string, Point[]>): Promise<string> {
  const curves = ORDER.filter((name) => name in solvers).map((name) => curve(name, solvers[name]));
  const figure = linePlot(curves.reverse(), {
    title: `Work and precision: ${row}`,
    xLabel: "seconds",
    yLabel: "relative error of the final state",
    xLog: true,
    yLog: true,
  });
  const stem = here(`../docs/figures/work-precision-${row}`);
  await figure.save(`${stem}.svg`);
  await figure.save(`${stem}.narrow.svg`, { width: 358, height: 420 });
  return `${stem}.svg`;
}
