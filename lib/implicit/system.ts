/** The equation M·y' = f(t, y) as stiff methods see it, with the Jacobian from the best source that there is. */
import type { Dense } from "../array/dense.ts";
import type { Product } from "../linalg/iterative/gmres.ts";
import type { Context } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { consistency } from "./consistency.ts";
import { allow, differenceAlong } from "./differences.ts";
import { GroupedDifferences } from "./jacobian/by_groups.ts";
import { addImage, type Entries } from "./jacobian/entries.ts";
import type { Mass } from "./mass.ts";
import { Pencil } from "./pencil.ts";
import type { SparsePattern } from "../linalg/operator/pattern.ts";

/** A matrix that depends on (t, y), by its entries or by its product. It is valid until the next call. */
export type MatrixField = (t: number, y: Float64Array) => Entries | Product;

/** What a problem knows of its equation. Everything acts on the doubles of the state. */
export interface ImplicitForm {
  field(context: Context): Field;
  readonly mass?: Mass;
  readonly sparsity?: SparsePattern;
  readonly jacobian?: (context: Context) => MatrixField;
  /** The Jacobian that a formula gives, if it can. */
  readonly exactJacobian?: (context: Context) => MatrixField | undefined;
  /** A matrix that resembles the Jacobian. */
  readonly preconditioner?: (context: Context) => (t: number, y: Float64Array) => Entries;
}

/** Beyond this order the linear systems are the main work of a step. */
export const LARGE = 100;

/** An `ImplicitForm` at work in one solve. */
export class StiffSystem {
  readonly field: Field;
  readonly mass?: Mass;
  readonly pencil: Pencil;
  /** The number of doubles in a state. */
  readonly size: number;
  readonly isLarge: boolean;
  readonly #project?: (t: number, y: Float64Array) => void;
  /** The number of entries of the state, until the user's pattern has been checked. */
  #unchecked?: number;
  readonly #context: Context;
  readonly #jacobian?: MatrixField;
  readonly #preconditioner?: (t: number, y: Float64Array) => Entries;
  readonly #differences: GroupedDifferences;
  /** The state of the latest Jacobian, f there, and room for a state nearby. */
  readonly #work: Float64Array[];

  constructor(context: Context, form: ImplicitForm, { data: { length: size }, complex }: Dense) {
    const field = this.field = form.field(context), mass = this.mass = form.mass;
    this.#context = context;
    this.size = size;
    this.isLarge = size > LARGE;
    if (form.sparsity) this.#unchecked = complex ? size / 2 : size;
    this.pencil = new Pencil(context, size, mass);
    this.#jacobian = form.jacobian?.(context) ?? (form.preconditioner ? undefined : form.exactJacobian?.(context));
    this.#preconditioner = form.preconditioner?.(context);
    this.#differences = new GroupedDifferences(context, size, field, form.sparsity);
    this.#work = context.workspace.several(3, size);
    if (!mass?.constraints.size) return;
    this.#project = consistency(context, {
      field,
      mass,
      jacobian: (t, y, value) => {
        const given = this.#jacobian?.(t, y);
        context.stats.jacobians++;
        return typeof given === "object" ? given : this.#differences.thoroughlyAt(t, y, value);
      },
    });
  }

  /** out −= weight·Mx, for one state or for several in a row. */
  subtractMass(out: Float64Array, weight: number, x: Float64Array): void {
    const { mass } = this;
    if (mass) {
      for (let at = 0; at < out.length; at += mass.pattern.size) addImage(out, -weight, mass, x, at);
    } else {
      for (let i = 0; i < out.length; i++) out[i] -= weight * x[i];
    }
  }

  /** Moves y onto the algebraic equations, if there are any. The first call refuses a pattern that f contradicts. */
  settle(t: number, y: Float64Array): void {
    const missing = this.#unchecked && this.#differences.findMissing(t, y);
    if (missing) {
      const [i, j] = missing.map((index) => index % this.#unchecked!);
      throw new RangeError(
        `Cannot solve: entry ${i} of f depends on entry ${j} of y, but sparsity has a zero in row ${i}, column ${j}. ` +
          "Correct sparsity, or leave it out and the pattern is found by probing",
      );
    }
    this.#unchecked = undefined;
    this.#project?.(t, y);
  }

  /** Gives the pencil the Jacobian at (t, y). */
  linearize(t: number, y: Float64Array): void {
    const { pencil, field: f } = this, { allowances } = pencil, { stats, settings } = this.#context;
    stats.jacobians++;
    allow(allowances, y, settings);
    const given = this.#jacobian?.(t, y);
    if (typeof given === "object") return pencil.set(given);
    const [point, value, moved] = this.#work;
    f(value, t, y);
    const entries = this.#preconditioner?.(t, y) ??
      (this.#project ? this.#differences.thoroughlyAt(t, y, value) : this.#differences.at(t, y, value));
    if (given || !(this.#preconditioner || this.#differences.rough)) return pencil.set(entries, given);
    point.set(y);
    const linearized = { f, t, y: point, value, allowances, moved, rtol: settings.rtol };
    pencil.set(entries, (out, x) => differenceAlong(out, x, linearized));
  }

  /** After a fresh Jacobian has failed: whether a better one can be had at (t, y). */
  review(t: number, y: Float64Array): boolean {
    return !this.#jacobian && !this.#preconditioner && this.#differences.review(t, y);
  }
}
