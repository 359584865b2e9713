/** The work that a solve did. */
export interface Stats {
  /** Accepted steps. */
  steps: number;
  /** Steps that were tried and thrown away. */
  rejected: number;
  /** Evaluations of the problem's coefficient or right-hand side. */
  evaluations: number;
  /** Exponentials, formed or applied, and flows of split parts. */
  exponentials: number;
  /** Commutators of matrices. */
  commutators: number;
  /** Products of a large operator with a state. */
  products: number;
  /** Fourier transforms, forward and inverse. */
  ffts: number;
  /** Linear systems solved. */
  linearSolves: number;
  /** Jacobians evaluated or approximated. */
  jacobians: number;
  /** Rounds of Newton's or Picard's iteration. */
  iterations: number;
}

/** Counters at zero. */
export function emptyStats(): Stats {
  return {
    steps: 0,
    rejected: 0,
    evaluations: 0,
    exponentials: 0,
    commutators: 0,
    products: 0,
    ffts: 0,
    linearSolves: 0,
    jacobians: 0,
    iterations: 0,
  };
}
