/** The states inside a long step of a linear problem, found one stretch after another. */
import { copy } from "../../array/dense.ts";
import type { Interpolant } from "../../core/contracts.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** A way to follow the flow from a known state for a while. */
export interface Expansion {
  /** Prepares to go from (from, y) towards the time `wanted`, and returns how far it then serves. `y` stays as it is. */
  expand(from: number, y: Float64Array, wanted: number): number;
  /** Writes the state at a time in that stretch. */
  evaluate(out: Float64Array, t: number): void;
}

/** An expansion may hold about this many states, if they have this many doubles together (128 MiB). */
const HELD_STATES = 64, HELD_DOUBLES = 2 ** 24;
/** The states that are kept to go back to. The search for events reads six times ahead, and then between them. */
const ANCHORS = 8;

/** Whether there is room to expand states of this length. */
export function mayExpand(length: number): boolean {
  return length * HELD_STATES <= HELD_DOUBLES;
}

interface Anchor {
  t: number;
  readonly y: Float64Array;
}

/** Reads the steps of one solve, with little work for times that come nearly in order. */
export class Stretches {
  readonly #expansion: Expansion;
  readonly #workspace: Workspace;
  /** The latest is the last. */
  readonly #anchors: Anchor[] = [];

  constructor(expansion: Expansion, workspace: Workspace) {
    this.#expansion = expansion;
    this.#workspace = workspace;
  }

  /** The interpolant of the step from (first, y). */
  of(first: number, h: number, y: Float64Array): Interpolant {
    const expansion = this.#expansion, anchors = this.#anchors, direction = Math.sign(h), origin = { t: first, y };
    const before = (a: number, b: number) => (b - a) * direction > 0;
    let start: Anchor = origin, end = first;
    for (const anchor of anchors) anchor.t = NaN;
    function nearest(t: number): Anchor {
      let best = origin;
      for (const anchor of anchors) if (before(best.t, anchor.t) && !before(t, anchor.t)) best = anchor;
      return best;
    }
    return (out, t) => {
      while (before(t, start.t) || before(end, t)) {
        if (before(end, t) && before(nearest(t).t, end)) expansion.evaluate(this.#keep(end, start), end);
        start = nearest(t);
        end = start.t === t ? t : expansion.expand(start.t, start.y, t);
      }
      if (t === start.t) return copy(out, start.y);
      expansion.evaluate(out, t);
      if (t === end) copy(this.#keep(t, start), out);
    };
  }

  /** Room for the state at time t, in place of the oldest anchor that is not in use. */
  #keep(t: number, inUse: Anchor): Float64Array {
    const anchors = this.#anchors, room = mayExpand(inUse.y.length) ? ANCHORS : 2;
    const anchor = anchors.length < room
      ? { t, y: this.#workspace.floats(inUse.y.length) }
      : anchors[0] === inUse
      ? anchors.splice(1, 1)[0]
      : anchors.shift()!;
    anchor.t = t;
    anchors.push(anchor);
    return anchor.y;
  }
}
