/**
 * The default method on a product of manifolds.
 *
 * | The problem                                              | Method                                 |
 * | -------------------------------------------------------- | -------------------------------------- |
 * | a small, smooth formula that reads the state, adaptive   | Taylor series, projected at each step  |
 * | any other                                                | Munthe-Kaas over DP853                 |
 *
 * Where the rates do not read the state, an exponential may leap over many turns that a series must follow. A projection
 * could carry a state back across a switch.
 */
import type { MethodRequest } from "../../core/context.ts";
import type { Method } from "../../core/contracts.ts";
import { suitsTaylor, taylorSeries } from "../../ode/taylor/taylor_series.ts";
import type { ManifoldProblem } from "../algebra/contracts.ts";
import { muntheKaas } from "../nonlinear/munthe_kaas.ts";
import type { Space } from "./space.ts";

/** At a looser tolerance, a step may end too far from the manifold for the projection to be sure of its way. */
const LOOSEST = 1e-3;
/** The driver looks at the clock after this many steps. */
const LONGEST_LEAP = 256;

/** Taylor steps that each end at the nearest point of the manifold: section IV.4 of Hairer, Lubich and Wanner (2006). */
function projectedTaylor(space: Space): Method<ManifoldProblem> {
  const series = taylorSeries();
  return {
    name: "Taylor series, projected",
    order: series.order,
    accepts: series.accepts,
    prepare(problem, context) {
      const scheme = series.prepare(problem, context), { settle } = space.bind(context);
      return {
        errorPower: scheme.errorPower,
        foresees: scheme.foresees,
        settle,
        step(t, h, y, out, error) {
          scheme.step(t, h, y, out, error);
          space.polish(out);
        },
        leap(leap, y, previous, out) {
          // Steps that are kept go to the driver one by one.
          const most = leap.keep ? 1 : Math.min(leap.most, LONGEST_LEAP), direction = Math.sign(leap.stop - leap.t);
          let count = 0;
          leap.most = 1;
          while (count < most && scheme.leap!(leap, count === 0 ? y : out, previous, out) > 0) {
            space.polish(out);
            count++;
            if (leap.t === leap.stop || (leap.t - leap.until) * direction >= 0) break;
          }
          return count;
        },
        interpolant(...step) {
          const inside = scheme.interpolant!(...step);
          return inside && ((out, t) => (inside(out, t), space.polish(out)));
        },
      };
    },
  };
}

/** The method of the table above. */
export function defaultManifoldMethod(
  problem: ManifoldProblem,
  space: Space,
  request: MethodRequest,
): Method<ManifoldProblem> {
  const [{ dependsOn, switched }] = problem.coefficients!, { adaptive, rtol, atol } = request;
  const smooth = adaptive && dependsOn.y && !switched && Math.max(rtol, atol) <= LOOSEST;
  return smooth && suitsTaylor(problem, request) ? projectedTaylor(space) : muntheKaas();
}
