/** A row of spheres, as in a magnet, whose two dearest operations run in SIMD lanes. The bits are those of single spheres. */
import { rotateSpins, undoDexpSpins } from "../../platform/kernels.ts";
import { inHeap } from "../../wasm/heap.ts";
import type { Factor } from "./factors.ts";
import { rotate, undoDexp } from "./rotations.ts";

/** The operations that every stage of a step needs. */
export type Mover = Pick<Factor, "flow" | "inverseDexp">;

/** The kernel takes the series of dexp⁻¹ up to this power. */
const DEEPEST = 8;

function address(array: Float64Array, at: number): number {
  return array.byteOffset + 8 * at;
}

/** `count` spheres that follow each other. */
export function spins(count: number): Mover {
  const even = count - count % 2;
  return {
    flow(out, u, i, y, at) {
      const quick = inHeap(out) && inHeap(u) && inHeap(y);
      const done = quick ? rotateSpins(address(out, at), address(u, i), address(y, at), even) : 0;
      for (let k = 3 * done; k < 3 * count; k += 3) rotate(out, y, at + k, 1, 1, u, i + k);
    },
    inverseDexp(out, u, v, i, series) {
      const done = series.length <= DEEPEST + 1 && inHeap(out) && inHeap(u) && inHeap(v) ? even : 0;
      const { 2: c2 = 0, 4: c4 = 0, 6: c6 = 0, 8: c8 = 0 } = series;
      if (done > 0) undoDexpSpins(address(out, i), address(u, i), address(v, i), done, c2, c4, c6, c8);
      for (let k = 3 * done; k < 3 * count; k += 3) undoDexp(out, 1, u, v, i + k, series);
    },
  };
}
