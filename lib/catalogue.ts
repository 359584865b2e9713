/**
 * The methods that messages offer to the problems that they accept. Those that use more of a problem's structure come
 * first, and of two calls of one builder only the first that fits. A test fails if an exported method is missing.
 */
import { solveWithDerivatives } from "./sensitivity/forward.ts";
import { DIFFERENTIATION } from "./solve/solve.ts";
import { CATALOGUE } from "./core/methods.ts";
import { isReducible } from "./delay/contracts.ts";
import * as delay from "./delay/mod.ts";
import * as lie from "./lie/mod.ts";
import { boris, rattle } from "./mechanics/mod.ts";
import * as ode from "./ode/mod.ts";
import * as grid from "./quantum/grid_mod.ts";
import { isGridProblem } from "./quantum/waves/grid_problem.ts";
import { exponentialRungeKutta } from "./semilinear/mod.ts";
import { splitting } from "./splitting/mod.ts";
import * as sde from "./stochastic/mod.ts";
import { hasJumps } from "./stochastic/jumps/contracts.ts";

DIFFERENTIATION.solve = solveWithDerivatives;

CATALOGUE.push(
  () => ({ ...splitting({ scheme: "Mod" }), accepts: (problem) => isGridProblem(problem) && problem.imaginaryTime }),
  ...[grid.commutatorFreeSplitting, grid.simplifiedMagnus],
  () => ({
    ...delay.delayMagnus({ order: 4 }),
    accepts: (problem) => problem.kind === "quasilinearDelayOde" && isReducible(problem),
  }),
  ...[delay.methodOfSteps, delay.delayMagnus],
  ...[lie.dysonSeries, lie.magnus, lie.commutatorFree, lie.magnusPair, lie.schiffShnider],
  ...[rattle, boris],
  ...[lie.muntheKaas, lie.nonlinearMagnus, lie.modifiedMagnus, lie.collocationMagnus, splitting],
  ...[
    exponentialRungeKutta,
    ode.nystrom,
    ode.rungeKutta,
    ode.taylorSeries,
    ode.radau,
    ode.bdf,
    ode.exponentialRosenbrock,
  ],
  ...[sde.oscillatorMagnus, sde.fluctuationDissipation, sde.balancedEuler, sde.characteristics],
  ...[sde.stochasticMagnus, sde.neumann, sde.localLinearization, sde.weakLocalLinearization, sde.additiveRungeKutta],
  ...[sde.stochasticRungeKutta, () => sde.stochasticRungeKutta({ order: 1 }), sde.milstein, sde.stochasticHeun],
  ...[sde.weakRungeKutta, sde.eulerMaruyama, sde.thetaMethod, sde.predictorCorrector, sde.partitionedEuler],
  () => ({ ...sde.jumpAdapted(sde.eulerMaruyama()), accepts: hasJumps }),
);
