/**
 * The default schemes. A part is driven if it depends on time. The estimate of the cheap pair "Emb 4/3 M/AK" is nearly
 * blind to that, and the step doubling of the others is not.
 *
 * | Steps                   | `splitOde`   | A grid in real time |
 * | ----------------------- | ------------ | ------------------- |
 * | fixed                   | Emb 4/3 M/AK | RKN6                |
 * | adaptive, `TIGHT`       | BM 11-6 PRK  | RKN11               |
 * | adaptive, loose, driven | BM 11-6 PRK  | RKN6                |
 * | adaptive, loose         | Emb 4/3 M/AK | Emb 4/3 M/AK        |
 */
import type { MethodRequest } from "../core/context.ts";
import type { Method } from "../core/contracts.ts";
import type { SplitLayout, SplitProblem } from "./methods/contracts.ts";
import { tryPlan } from "./methods/plan.ts";
import type { SplittingName } from "./methods/schemes.ts";
import { splitting } from "./methods/splitting.ts";
import { readScheme, splittingTable } from "./methods/table.ts";

/** Below this `rtol`, a scheme of order 6 needs fewer flows than the cheap pair. */
const TIGHT = 1e-5;

/** The table's scheme if the parts admit it, else a complex one, else Strang's. On two parts no flow leaves the step. */
export function defaultSplitting(layout: SplitLayout, { adaptive, rtol }: MethodRequest): Method<SplitProblem> {
  const driven = adaptive && !layout.parts.every(({ autonomous }) => autonomous);
  const best = driven || (adaptive && rtol < TIGHT) ? "BM 11-6 PRK" : "Emb 4/3 M/AK";
  const fits = (name: SplittingName) => typeof tryPlan(readScheme("build splitting", name), layout) !== "string";
  const scheme = ([best, "PP 3/4 A c"] as const).find(fits) ?? "Strang";
  return splitting({ scheme });
}

/**
 * The Nyström-type schemes exploit that the potential commutes with its double commutator. In imaginary time "Mod" is
 * the one scheme of order 4 that fits; its own estimate is that of a Strang step, far too large, so steps are doubled.
 */
export function defaultOnGrid(imaginary: boolean, driven: boolean, { adaptive, rtol }: MethodRequest): Method<never> {
  if (imaginary) return splitting({ scheme: { ...splittingTable("Mod"), partner: undefined } });
  return splitting({ scheme: !adaptive ? "RKN6" : rtol < TIGHT ? "RKN11" : driven ? "RKN6" : "Emb 4/3 M/AK" });
}
