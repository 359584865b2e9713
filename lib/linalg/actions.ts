/** Actions that are made of other actions. None forms a matrix. */
import { addEnclosure, clearEnclosure, isHermitian, isSkew, normBound, pointEnclosure } from "./enclosure.ts";
import type { Action, Enclosure } from "./operator.ts";
import { addScaled } from "./vector.ts";
import type { Workspace } from "./workspace.ts";

/** Σ (reₖ + i·imₖ)·partsₖ. After changing a weight or a part, call `update`. */
export class SumAction implements Action {
  readonly enclosure: Enclosure = pointEnclosure();
  readonly parts: Action[];
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly #workspace: Workspace;
  #scratch: Float64Array | undefined;

  /** Starts with weights of zero. */
  constructor(workspace: Workspace, parts: Action[], capacity: number = parts.length) {
    this.#workspace = workspace;
    this.parts = parts;
    this.re = new Float64Array(capacity);
    this.im = new Float64Array(capacity);
  }

  update(): this {
    const { parts, re, im, enclosure } = this;
    clearEnclosure(enclosure);
    for (let k = 0; k < parts.length; k++) addEnclosure(enclosure, re[k], im[k], parts[k].enclosure);
    return this;
  }

  apply(out: Float64Array, x: Float64Array): void {
    out.fill(0);
    this.add(out, x, 1, 0);
  }

  add(out: Float64Array, x: Float64Array, a: number, b: number): void {
    const { parts, re, im } = this;
    for (let k = 0; k < parts.length; k++) {
      if (re[k] === 0 && im[k] === 0) continue;
      const part = parts[k], c = a * re[k] - b * im[k], d = a * im[k] + b * re[k];
      if (part.add) part.add(out, x, c, d);
      else {
        const scratch = this.#scratch ??= this.#workspace.floats(x.length);
        part.apply(scratch, x);
        addScaled(out, c, d, scratch);
      }
    }
  }
}

/** A bound on the distance from a multiple of the identity, which is all that a commutator sees. */
function spread({ left, right, bottom, top }: Enclosure): number {
  return (right - left + top - bottom) / 2;
}

/** Writes the enclosure of [A, B] to `range`. */
export function encloseCommutator(range: Enclosure, a: Enclosure, b: Enclosure): void {
  const radius = spread(a) === 0 || spread(b) === 0 ? 0 : 2 * spread(a) * spread(b);
  const skew = (isHermitian(a) && isHermitian(b)) || (isSkew(a) && isSkew(b));
  const hermitian = (isHermitian(a) && isSkew(b)) || (isSkew(a) && isHermitian(b));
  range.left = -(range.right = skew ? 0 : radius);
  range.bottom = -(range.top = hermitian ? 0 : radius);
}

/** The product of `factors`, of which the last acts first. */
export function productAction(workspace: Workspace, length: number, factors: readonly Action[]): Action {
  const scratch = factors.length > 1 ? workspace.floats(length) : undefined;
  const radius = factors.reduce((bound, { enclosure }) => bound * normBound(enclosure), 1) || 0;
  return {
    enclosure: { left: -radius, right: radius, bottom: -radius, top: radius },
    apply(out, x) {
      for (let k = factors.length - 1; k >= 0; k--) {
        const target = k % 2 === 0 ? out : scratch!;
        factors[k].apply(target, x);
        x = target;
      }
    },
  };
}

/** The action along the middle axis of an array of the shape [before, size, after]: I ⊗ M ⊗ I. */
export function alongAxis(
  workspace: Workspace,
  action: Action,
  [before, size, after]: readonly [number, number, number],
  complex: boolean,
): Action {
  if (before === 1 && after === 1) return action;
  const planes = complex ? 2 : 1, plane = before * size * after;
  const [line, image] = workspace.several(2, planes * size);
  return {
    get enclosure() {
      return action.enclosure;
    },
    apply(out, x) {
      for (let block = 0; block < plane; block += size * after) {
        for (let first = block; first < block + after; first++) {
          for (let p = 0, k = 0; p < planes; p++) {
            for (let i = 0, at = first + p * plane; i < size; i++, at += after) line[k++] = x[at];
          }
          action.apply(image, line);
          for (let p = 0, k = 0; p < planes; p++) {
            for (let i = 0, at = first + p * plane; i < size; i++, at += after) out[at] = image[k++];
          }
        }
      }
    },
  };
}

/** The action, with the promise that it is Hermitian whatever its own enclosure says. */
export function assumeHermitian(action: Action): Action {
  const range = pointEnclosure();
  return {
    get enclosure() {
      range.left = action.enclosure.left;
      range.right = action.enclosure.right;
      return range;
    },
    apply: (out, x) => action.apply(out, x),
    add: action.add?.bind(action),
  };
}
