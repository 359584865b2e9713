/** The coefficients of Radau IIA, computed from their definition. Hairer and Wanner (1996), sections IV.5 and IV.8. */
import { generalEigen } from "../../linalg/dense/general_eigen.ts";
import { realInverse } from "../../linalg/dense/lu.ts";
import { brentRoot } from "../../numeric/brent.ts";
import { gaussLegendre, legendreValues } from "../../numeric/gauss_legendre.ts";
import { lagrangeBasis } from "../../numeric/lagrange.ts";

/** A polynomial u with u(0) = 0 and the values Zⱼ at the s nodes. Matrices are s×s, row by row. */
export interface RadauTable {
  readonly nodes: readonly number[];
  /** u'(cᵢ) = Σ Dᵢⱼ Zⱼ. It is the inverse of Butcher's matrix. */
  readonly D: Float64Array;
  /** T⁻¹DT has the real eigenvalue first if s is odd, and then a block [[α, −β], [β, α]] for each complex pair. */
  readonly T: Float64Array;
  readonly inverseT: Float64Array;
  readonly eigenvalues: readonly (readonly [number, number])[];
  /** The place inside a step at which the error of u is estimated. */
  readonly middle: number;
  /** The weights of the Zⱼ in u'(0), u(middle) and u'(middle). */
  readonly checks: Float64Array;
  /** Writes the weights of the Zⱼ in u(x), from `at` on. */
  weigh(out: Float64Array, x: number, at: number): void;
}

/** Pₛ − Pₛ₋₁ for the Legendre polynomials on [0, 1]. */
function radauPolynomial(s: number, x: number): number {
  const p = legendreValues(s, 2 * x - 1);
  return p[s] - p[s - 1];
}

function build(s: number): RadauTable {
  const gauss = gaussLegendre(s).nodes;
  const nodes = gauss.map((x, i) => i === s - 1 ? 1 : brentRoot((x) => radauPolynomial(s, x), x, gauss[i + 1]));
  const all = [...nodes, 0], values = (x: number) => nodes.map((_, j) => lagrangeBasis(all, j, x));
  const slopes = (x: number) =>
    nodes.map((own, j) =>
      all.reduce((sum, node, m) => {
        return m === j ? sum : sum + lagrangeBasis(all.toSpliced(m, 1), j - Number(m < j), x) / (own - node);
      }, 0)
    );
  const D = Float64Array.from(nodes.flatMap(slopes));
  const { values: { data: lambda }, vectors: { data: v } } = generalEigen({
    shape: [s, s],
    complex: false,
    data: D.slice(),
  });
  const bySize = nodes.map((_, k) => k).sort((a, b) => lambda[s + a] - lambda[s + b]).slice(s >> 1);
  const T = new Float64Array(s * s), reals = s % 2;
  bySize.forEach((k, block) => {
    // Dividing by the last entry makes the real eigenvector real.
    const a = v[s * s - s + k], b = v[2 * s * s - s + k], square = a * a + b * b;
    for (let i = 0; i < s; i++) {
      const re = v[i * s + k], im = v[s * s + i * s + k];
      T[i * s + Math.max(0, 2 * block - reals)] = (re * a + im * b) / square;
      if (block >= reals) T[i * s + 2 * block - reals + 1] = (re * b - im * a) / square;
    }
  });
  const middle = (nodes[(s >> 1) - 1] + nodes[s >> 1]) / 2;
  const scales = nodes.map((own, j) =>
    1 / all.reduce((product, node, m) => m === j ? product : product * (own - node), 1)
  );
  return {
    nodes,
    D,
    T,
    inverseT: realInverse(T, s),
    eigenvalues: bySize.map((k, block) => [lambda[k], block >= reals ? lambda[s + k] : 0]),
    middle,
    checks: Float64Array.from([...slopes(0), ...values(middle), ...slopes(middle)]),
    weigh(out, x, at) {
      for (let j = 0, before = x; j < s; before *= x - nodes[j++]) out[at + j] = scales[j] * before;
      for (let j = s - 1, after = 1; j >= 0; after *= x - nodes[j--]) out[at + j] *= after;
    },
  };
}

const tables: RadauTable[] = [];

/** The table of two or more stages. */
export function radauTable(stages: number): RadauTable {
  return tables[stages] ??= build(stages);
}
