/** Actions that are made of other actions. None forms a matrix. */
import {
  addEnclosure,
  clearEnclosure,
  isHermitian,
  isSkew,
  normBound,
  normEnclosure,
  pointEnclosure,
} from "./enclosure.ts";
import type { BoundOperator, Enclosure } from "./bound_operator.ts";
import { addScaled, clear } from "../flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** Σ (reₖ + i·imₖ)·partsₖ. After changing a weight or a part, call `update`. */
export class SumAction implements BoundOperator {
  readonly enclosure: Enclosure = pointEnclosure();
  readonly parts: BoundOperator[];
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly #workspace: Workspace;
  #scratch: Float64Array | undefined;

  /** Starts with weights of zero. */
  constructor(workspace: Workspace, parts: BoundOperator[], capacity: number = parts.length) {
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
    clear(out);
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

/** [A, B] = AB − BA. After changing A or B, call `update`. */
export class CommutatorAction implements BoundOperator {
  readonly enclosure: Enclosure = pointEnclosure();
  readonly #a: BoundOperator;
  readonly #b: BoundOperator;
  readonly #scratch: Float64Array[];

  /** Prepares for vectors of `length` doubles. */
  constructor(workspace: Workspace, length: number, a: BoundOperator, b: BoundOperator) {
    this.#a = a;
    this.#b = b;
    this.#scratch = workspace.several(2, length);
  }

  update(): void {
    const a = this.#a.enclosure, b = this.#b.enclosure, range = this.enclosure;
    const radius = spread(a) === 0 || spread(b) === 0 ? 0 : 2 * spread(a) * spread(b);
    const skew = (isHermitian(a) && isHermitian(b)) || (isSkew(a) && isSkew(b));
    const hermitian = (isHermitian(a) && isSkew(b)) || (isSkew(a) && isHermitian(b));
    range.left = -(range.right = skew ? 0 : radius);
    range.bottom = -(range.top = hermitian ? 0 : radius);
  }

  apply(out: Float64Array, x: Float64Array): void {
    const inner = this.#scratch[0], outer = this.#scratch[1];
    this.#b.apply(inner, x);
    this.#a.apply(out, inner);
    this.#a.apply(inner, x);
    this.#b.apply(outer, inner);
    addScaled(out, -1, 0, outer);
  }
}

/** The product of `factors`, of which the last acts first. */
export function productAction(workspace: Workspace, length: number, factors: readonly BoundOperator[]): BoundOperator {
  const scratch = factors.length > 1 ? workspace.floats(length) : undefined;
  const radius = factors.reduce((bound, { enclosure }) => bound * normBound(enclosure), 1) || 0;
  return {
    enclosure: normEnclosure(radius, false),
    apply(out, x) {
      for (let k = factors.length - 1; k >= 0; k--) {
        const target = k % 2 === 0 ? out : scratch!;
        factors[k].apply(target, x);
        x = target;
      }
    },
  };
}

/** Copies to `line` the entries of x that lie `stride` apart from `first` on, in each plane. */
export function copyLine(line: Float64Array, x: Float64Array, first: number, stride: number, complex: boolean): void {
  const size = complex ? line.length / 2 : line.length, plane = x.length >> 1;
  for (let i = 0, at = first; i < size; i++, at += stride) {
    line[i] = x[at];
    if (complex) line[size + i] = x[plane + at];
  }
}

/** The reverse of `copyLine`. */
export function pasteLine(x: Float64Array, line: Float64Array, first: number, stride: number, complex: boolean): void {
  const size = complex ? line.length / 2 : line.length, plane = x.length >> 1;
  for (let i = 0, at = first; i < size; i++, at += stride) {
    x[at] = line[i];
    if (complex) x[plane + at] = line[size + i];
  }
}

/** The action along the middle axis of an array of the shape [before, size, after]: I ⊗ M ⊗ I. */
export function alongAxis(
  workspace: Workspace,
  action: BoundOperator,
  [before, size, after]: readonly [number, number, number],
  complex: boolean,
): BoundOperator {
  if (before === 1 && after === 1) return action;
  const [line, image] = workspace.several(2, complex ? 2 * size : size);
  return {
    get enclosure() {
      return action.enclosure;
    },
    apply(out, x) {
      for (let block = 0; block < before * size * after; block += size * after) {
        for (let first = block; first < block + after; first++) {
          copyLine(line, x, first, after, complex);
          action.apply(image, line);
          pasteLine(out, image, first, after, complex);
        }
      }
    },
  };
}

/** The action, with the promise that it is Hermitian whatever its own enclosure says. */
export function assumeHermitian(action: BoundOperator): BoundOperator {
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
