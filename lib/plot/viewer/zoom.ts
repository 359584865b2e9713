/** Moving the view of a plotting area. */
import type { Leaf, Range, Scale } from "../chart.ts";

/** A plotting area as it was first drawn, and how far each axis may be zoomed. */
export interface Home {
  readonly leaf: Leaf;
  readonly limits: readonly number[];
}

/**
 * The area with its view moved to `windows`, which are in pixels from the low end of each of its present axes. The view
 * stays within the first one, since nothing outside that was sampled. `held` says that a limit stopped the zoom.
 */
export function moveView(leaf: Leaf, home: Home, windows: readonly Range[]): { leaf: Leaf; held: boolean } {
  const { scales, zoom: before } = leaf.view!, whole = home.leaf.view!.scales;
  const even = leaf.kind === "sphere" || leaf.equalAxes;
  const factors = windows.map(([from, to], axis) => before[axis] * scales[axis].length / (to - from));
  const wanted = even ? factors.map(() => Math.min(...factors)) : factors;
  const zoom = wanted.map((factor, axis) => {
    // Beyond this, neighbouring pixels would have the same coordinate.
    const digits = Math.min(...whole.map(({ ends: [a, b] }) => 1e12 * (b - a) / Math.max(Math.abs(a), Math.abs(b))));
    return Math.max(1, Math.min(factor, digits, ...even ? home.limits : [home.limits[axis]]));
  });
  const moved = scales.map((scale, axis): Scale => {
    const [first, last] = whole[axis].ends, [low, high] = scale.ends, span = (last - first) / zoom[axis];
    const middle = low + (high - low) * (windows[axis][0] + windows[axis][1]) / 2 / scale.length;
    const start = Math.max(first, Math.min(last - span, middle - span / 2));
    return zoom[axis] === 1 ? whole[axis] : { ...scale, ends: [start, start + span] };
  });
  const held = zoom.some((factor, axis) => factor < wanted[axis] * (1 - 1e-9));
  return { leaf: { ...leaf, view: { scales: moved, zoom } }, held };
}
