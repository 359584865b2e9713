/** Draws error against time for Lieflow and its peers into `docs/figures`. Usage: `work_precision.ts [ROW…]`. */
import { linePlot, type Series } from "@lieflow/lieflow/plot";
import { best } from "./measure.ts";
import { solveManyKinds } from "./mixed_work.ts";
import { here, peersOf } from "./programs.ts";
import type { Case } from "./row.ts";

/** As in `peers/common.py`. Tighter ones would pass the accuracy of the references. */
const TOLERANCES = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12];
/** The references have twelve digits, so smaller errors are drawn at this one. */
const FLOOR = 1e-11;

/** Each solver has the same place, and so the same colour, in every figure. */
const ORDER = ["Lieflow", "heyoka", "Diffrax", "SciPy with Numba", "solve_ivp", "QuTiP"];

type Point = [error: number, seconds: number];

function curve([label, points]: [string, Point[]]): Series {
  const y = points.map(([error]) => Math.max(error, FLOOR));
  return { label, x: points.map(([, seconds]) => seconds), y, style: "both" };
}

await solveManyKinds();
Deno.mkdirSync(here("../docs/figures"), { recursive: true });
for (const row of Deno.args.length > 0 ? Deno.args : ["qubit", "airy", "rigid", "pleiades"]) {
  const [work]: Case[] = (await import(`./rows/${row}.ts`)).default, ours: Point[] = [];
  if (!work.tune) throw new RangeError(`Cannot draw ${row}: its work has no tolerance`);
  for (const rtol of TOLERANCES) ours.push([work.tune(await work.run(rtol)), await best(() => work.run(rtol), 0.6)]);
  const peers = (await peersOf<Point[]>(row, "--sweep"))[row];
  const solvers = Object.entries({ Lieflow: ours, ...peers }).sort(([a], [b]) => ORDER.indexOf(a) - ORDER.indexOf(b));
  const figure = linePlot(solvers.map(curve), {
    title: `Work and precision: ${row}`,
    xLabel: "seconds",
    yLabel: "relative error of the final state",
    xLog: true,
    yLog: true,
  });
  const path = here(`../docs/figures/work-precision-${row}.svg`);
  Deno.writeTextFileSync(path, await figure.toSvg());
  console.log(path);
}
