/** The φ functions of a small matrix, kept as matrices for the lengths of step that recur. */
import { type Dense, denseIdentity } from "../../array/dense.ts";
import { cacheCapacity } from "../../grid/spectral.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { addScaled, norm, scale } from "../../linalg/flat/vector.ts";
import { SubstepCache } from "../../splitting/methods/substep_cache.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { type AddPhi, FACTORIALS, PHI_COUNT } from "./contracts.ts";

/** The series of the last φ is summed to this degree, at a matrix of at most this norm. */
const SERIES_DEGREE = 12, SERIES_NORM = 0.5;
/** Tables of order n cost about as much as (n/this)² sums without them. */
const BREAK_EVEN_ORDER = 32;

/**
 * Fills tables with φₖ(τL), by the scaling and doubling of Skaflestad and Wright (2009). The exponential of one block
 * matrix would give them too, at sixteen times the cost.
 */
function doubling(algebra: MatrixAlgebra, matrix: Float64Array): (tables: Float64Array[], tau: number) => void {
  const last = PHI_COUNT - 1, size = norm(matrix), identity = denseIdentity(algebra.n, algebra.complex).data;
  const [z, product] = [algebra.element(), algebra.element()];
  return (tables, tau) => {
    const doublings = Math.min(1100, Math.max(0, Math.ceil(Math.log2(Math.abs(tau) * size / SERIES_NORM))));
    scale(z, tau / 2 ** doublings, 0, matrix);
    // φₖ(z) = 1/k! + z·φₖ₊₁(z), downwards from far beyond the last.
    let weight = 1 / FACTORIALS[last];
    for (let k = last + 1; k <= last + SERIES_DEGREE; k++) weight /= k;
    scale(tables[last], weight, 0, identity);
    for (let k = last + SERIES_DEGREE; k > 0; k--) {
      algebra.multiply(product, z, tables[Math.min(k, last)]);
      addScaled(product, weight *= k, 0, identity);
      tables[Math.min(k - 1, last)].set(product);
    }
    // φₖ(2z) = (φ₀φₖ + Σ φⱼ/(k − j)!)/2ᵏ, over j from 1 to k.
    for (let d = 0; d < doublings; d++) {
      for (let k = last; k >= 0; k--) {
        algebra.multiply(product, tables[0], tables[k]);
        for (let j = 1; j <= k; j++) addScaled(product, 1 / FACTORIALS[k - j], 0, tables[j]);
        scale(tables[k], 2 ** -k, 0, product);
      }
    }
  };
}

/** For a matrix of the vectors' kind. A length is left to `untabled` until that has cost as much as its tables would. */
export function tabledPhi(workspace: Workspace, { shape: [n], complex, data }: Dense, untabled: AddPhi): AddPhi {
  const algebra = new MatrixAlgebra(n, complex, workspace), fill = doubling(algebra, workspace.copy(data));
  const capacity = cacheCapacity(PHI_COUNT * data.length), patience = Math.floor((n / BREAK_EVEN_ORDER) ** 2);
  const tables = new SubstepCache(capacity, () => workspace.several(PHI_COUNT, data.length), fill);
  const uses = new SubstepCache(capacity, () => ({ count: 0 }), (use) => void (use.count = 0));
  const image = workspace.floats(data.length / n);
  return (out, tau, vectors) => {
    if (uses.at(tau).count++ < patience) return untabled(out, tau, vectors);
    const phis = tables.at(tau);
    for (let k = 0; k < vectors.length; k++) {
      if (!vectors[k]) continue;
      algebra.apply(image, phis[k], vectors[k]!, 1);
      addScaled(out, 1, 0, image);
    }
  };
}
