import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkInteger, checkOptions } from "../array/checks.ts";
import { toDense } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import type { Operator } from "../linalg/operator/operator.ts";
import { checkEntryCount, SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { binomial, bitCount } from "../numeric/counting.ts";

/** A chain of sites with fixed numbers of electrons. */
export interface HubbardChainSpec {
  /** The number of sites. */
  readonly sites: number;
  /** The number of electrons with spin up. */
  readonly up: number;
  /** The number of electrons with spin down. */
  readonly down: number;
  /** Whether the last site is joined to the first. Default false. */
  readonly periodic?: boolean;
}

/**
 * The parts of a Hubbard Hamiltonian. With R = Σ c†(i+1)·c(i) over both spins, the usual model is
 * U·`doubleOccupancy` − t·`hopping`, and a Peierls phase φ turns `hopping` into cos φ·`hopping` + sin φ·`current`.
 */
export interface HubbardChain {
  /** The number of basis states. */
  readonly size: number;
  /** R + R†. */
  readonly hopping: Operator;
  /** i(R − R†). */
  readonly current: Operator;
  /** The number of sites that hold two electrons. */
  readonly doubleOccupancy: Operator;
  /** Σ vᵢ·(number of electrons on site i), for one value vᵢ on each site. */
  potential(values: RealInput): Operator;
  /** The index of the basis state with electrons on these sites, which count from 0. */
  indexOf(occupied: { readonly up: readonly number[]; readonly down: readonly number[] }): number;
}

const ACTION = "build hubbardChain";

/** All masks of `sites` bits with `count` set, in rising order. */
function configurations(sites: number, count: number): number[] {
  if (count === 0 || count === sites) return [2 ** count - 1];
  const withLast = configurations(sites - 1, count - 1).map((mask) => mask + 2 ** (sites - 1));
  return configurations(sites - 1, count).concat(withLast);
}

/** R for one spin. An electron that hops around the ring passes all the others, with a sign for each. */
function forwardHops(masks: readonly number[], sites: number, periodic: boolean): SparseMatrix {
  const places = new Map(masks.map((mask, index) => [mask, index]));
  return SparseMatrix.collect(masks.length, false, (add) =>
    masks.forEach((mask, from) => {
      for (let site = 0; site < (periodic ? sites : sites - 1); site++) {
        const source = 1 << site, target = 1 << (site + 1) % sites;
        if (!(mask & source) || mask & target) continue;
        add(places.get(mask ^ source ^ target)!, from, target < source && bitCount(mask) % 2 === 0 ? -1 : 1, 0);
      }
    }));
}

/**
 * The sparse operators of the Fermi-Hubbard chain.
 *
 * @example
 * ```ts
 * import { lowestEigenpair, operatorSum } from "@lieflow/lieflow/linalg";
 * import { hubbardChain } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const { hopping, doubleOccupancy } = hubbardChain({ sites: 2, up: 1, down: 1 });
 * const { value } = lowestEigenpair(operatorSum([doubleOccupancy, 3], [hopping, -1]));
 * assert(Math.abs(value + 1) < 1e-14); // (U − √(U² + 16))/2
 * ```
 */
export function hubbardChain(options: HubbardChainSpec): HubbardChain {
  checkArguments("hubbardChain", arguments, 1);
  checkOptions(ACTION, options, ["sites", "up", "down", "periodic"]);
  const sites = checkInteger(ACTION, "sites", options.sites, 1, 30), spins = ["up", "down"] as const;
  const periodic = checkFlag(ACTION, "periodic", options.periodic ?? false);
  const counts = spins.map((spin) => checkInteger(ACTION, spin, options[spin], 0, sites));
  const size = binomial(sites, counts[0]) * binomial(sites, counts[1]);
  checkEntryCount(Math.ceil(size * counts.reduce((hops, count) => hops + 2 * count * (sites - count) / sites, 0)));
  const masks = counts.map((count) => configurations(sites, count)), [ups, downs] = masks;
  const [upHops, downHops] = masks.map((list) => forwardHops(list, sites, periodic));
  const forward = SparseMatrix.sum(
    [upHops.kron(SparseMatrix.identity(downs.length)), SparseMatrix.identity(ups.length).kron(downHops)],
    [1, 1],
    [0, 0],
  );
  const both = [forward, forward.adjoint()];
  const onStates = (value: (up: number, down: number) => number) =>
    SparseMatrix.collect(size, false, (add) => {
      for (let i = 0; i < size; i++) add(i, i, value(ups[Math.floor(i / downs.length)], downs[i % downs.length]), 0);
    });
  return {
    size,
    hopping: SparseMatrix.sum(both, [1, 1], [0, 0]),
    current: SparseMatrix.sum(both, [0, 0], [1, -1]),
    doubleOccupancy: onStates((up, down) => bitCount(up & down)),
    potential(values) {
      const { data } = toDense(values, "values", { action: "build a potential", shape: [sites], complex: false });
      return onStates((up, down) =>
        data.reduce((sum, v, site) => sum + v * ((up >> site & 1) + (down >> site & 1)), 0)
      );
    },
    indexOf(occupied) {
      const action = "find a basis state";
      checkOptions(action, occupied, spins);
      const [up, down] = spins.map((spin, s) => {
        const list = Array.from(
          occupied[spin] ?? [],
          (site) => checkInteger(action, `a site of ${spin}`, site, 0, sites - 1),
        );
        const place = masks[s].indexOf(list.reduce((mask, site) => mask | 1 << site, 0));
        if (place >= 0 && list.length === counts[s]) return place;
        throw new RangeError(`Cannot ${action}: ${spin} is [${list}], but must list ${counts[s]} different sites`);
      });
      return up * downs.length + down;
    },
  };
}
