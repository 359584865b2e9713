/** Draws error against time for Lieflow and its peers into `docs/figures`. Usage: `work_precision.ts [ROW…]`. */
import { best } from "./measure.ts";
import { solveManyKinds } from "./mixed_work.ts";
import { here, peersOf } from "./programs.ts";
import type { Case } from "./row.ts";
import { type Point, saveWorkFigure } from "./work_figure.ts";

/** As in `peers/common.py`. Tighter ones would pass the accuracy of the references. */
const TOLERANCES = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12];

await solveManyKinds();
Deno.mkdirSync(here("../docs/figures"), { recursive: true });
for (const row of Deno.args.length > 0 ? Deno.args : ["qubit", "airy", "rigid", "pleiades"]) {
  const [work]: Case[] = (await import(`./rows/${row}.ts`)).default, ours: Point[] = [];
  if (!work.tune) throw new RangeError(`Cannot draw ${row}: its work has no tolerance`);
  for (const rtol of TOLERANCES) ours.push([work.tune(await work.run(rtol)), await best(() => work.run(rtol), 0.6)]);
  const peers = (await peersOf<Point[]>(row, "--sweep"))[row];
  console.log(await saveWorkFigure(row, { Lieflow: ours, ...peers }));
}
