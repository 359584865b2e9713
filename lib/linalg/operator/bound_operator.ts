/** An operator at work: what it is lent, and what it then offers. */
import type { Workspace } from "../../wasm/workspace.ts";

/** What an operator is lent when it is bound. A solve's `Context` is one. */
export interface Host {
  /** The source of all arrays that the action needs. */
  readonly workspace: Workspace;
  /** An operator counts its transforms. Products and evaluations are counted by the caller. */
  readonly stats: { ffts: number };
  /** True while a failed step is repeated to find its cause. Users' products are then checked for finite values. */
  readonly diagnosing?: boolean;
}

/**
 * A rectangle in the complex plane that holds x†Mx for every unit vector x, and so holds the spectrum. A side that is
 * not known is infinite. `bottom = top = 0` says that M is Hermitian, and `left = right = 0` that it is skew-Hermitian.
 */
export interface Enclosure {
  /** No real part is below this. */
  left: number;
  /** No real part is above this. */
  right: number;
  /** No imaginary part is below this. */
  bottom: number;
  /** No imaginary part is above this. */
  top: number;
}

/** An operator M that is ready for work. */
export interface BoundOperator {
  /** Overwrites `out` with Mx, and leaves `x` as it is. They are different arrays, both real or both planar complex. */
  apply(out: Float64Array, x: Float64Array): void;
  /** Adds (re + i·im)·Mx to `out`, with `im` zero on real vectors. It spares a sum one pass over memory. */
  add?(out: Float64Array, x: Float64Array, re: number, im: number): void;
  /** Where M lies. The tighter it is, the cheaper are exponentials. */
  readonly enclosure: Readonly<Enclosure>;
}
