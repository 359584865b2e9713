/** What a C compiler takes over from WebAssembly. */
import { emitPairs } from "../formula/emit/pairs.ts";
import { ROW_KERNELS } from "../numeric/random/lanes.ts";
import { laneKernel } from "../ode/taylor/lanes.ts";
import type { Tier } from "../platform/tier.ts";
import type { Toolchain } from "../platform/toolchain.ts";
import { Builder } from "./builder.ts";
import { rowKernels } from "./noise.ts";
import { pathLanes } from "./path_lanes.ts";
import { taylorLanes } from "./taylor_lanes.ts";

/** A tier is kept with all that it has compiled, so switching back to it costs nothing. */
const tiers = new Map<string, Tier>();

/** The tier of a toolchain. Building its noise shows at once whether the compiler's libraries load. */
export function open(toolchain: Toolchain): Tier {
  const key = JSON.stringify(toolchain);
  if (!tiers.has(key)) {
    const builder = new Builder(toolchain);
    const standIns = new Map<unknown, unknown>()
      .set(ROW_KERNELS, rowKernels(builder))
      .set(emitPairs, pathLanes(builder))
      .set(laneKernel, taylorLanes(builder));
    tiers.set(key, { standIns, opening: { url: import.meta.url, input: toolchain } });
  }
  return tiers.get(key)!;
}
