/** The φ functions of a small matrix, kept as matrices for the lengths of step that recur. */
import type { Dense } from "../../array/dense.ts";
import { cacheCapacity } from "../../grid/spectral.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import { SubstepCache } from "../../splitting/methods/substep_cache.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { type AddPhi, PHI_COUNT } from "./contracts.ts";
import { phiByDoubling } from "../../linalg/expm/phi.ts";

/** Tables of order n cost about as much as (n/this)² sums without them. */
const BREAK_EVEN_ORDER = 32;

/** For a matrix of the vectors' kind. A length is left to `untabled` until that has cost as much as its tables would. */
export function tabledPhi(workspace: Workspace, { shape: [n], complex, data }: Dense, untabled: AddPhi): AddPhi {
  const algebra = new MatrixAlgebra(n, complex, workspace), fill = phiByDoubling(algebra, workspace.copy(data));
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
