/** Relaxes a state in imaginary time, at fixed masses (Thalhammer and Thalhammer-Thurner). */
import { checkOptions } from "../../array/checks.ts";
import { type Dense, toView } from "../../array/dense.ts";
import type { ComplexArray } from "../../array/types.ts";
import { dot } from "../../linalg/flat/vector.ts";
import { total } from "../../numeric/total.ts";
import { StepFailure } from "../../core/context.ts";
import type { Method } from "../../core/contracts.ts";
import { Integrator } from "../../solve/stepping/integrator.ts";
import { resolveSettings, type StepOptions } from "../../solve/stepping/options.ts";
import { splitting } from "../../splitting/methods/splitting.ts";
import type { Outcome } from "./descent.ts";
import { gridMembers, type GridProblem } from "../waves/grid_problem.ts";
import { imaginaryTimeParts } from "../waves/imaginary_time.ts";
import type { MassShell } from "./mass_shell.ts";

/** How the steps in imaginary time are taken. The defaults are adaptive steps of "Mod" with `rtol: 1e-5`. */
export type RelaxationOptions = Pick<
  StepOptions<GridProblem>,
  "method" | "dt" | "rtol" | "atol" | "firstStep" | "maxStep" | "norm" | "controller"
>;

const OPTIONS = ["method", "dt", "rtol", "atol", "firstStep", "maxStep", "norm", "controller"];

/** The energy has settled when, twice running, it changes by less than this share of its size in a natural step. */
const SETTLED = 1e-14;

/** A natural step, and the end of the span, in units of the inverse energy scale. */
const NATURAL_STEP = 0.1, HORIZON = 1e7;

/**
 * Each step ends on the shell, and runs with V − μ in place of V. The paper only rescales; the mass then decays within
 * the step, and the state that it reaches is wrong in the first order of the step, whatever the scheme.
 */
function onShell(method: Method<GridProblem>, shell: MassShell): Method<GridProblem> {
  return {
    ...method,
    prepare(problem, context) {
      const scheme = method.prepare(problem, context);
      return {
        errorPower: scheme.errorPower,
        step(t, h, y, out, error) {
          shell.terms.shift.set(shell.mu);
          scheme.step(t, h, y, out, error);
          shell.normalize(out);
        },
      };
    },
  };
}

/** Relaxes `start`, which the shell has evaluated, until its energy settles. */
export function relax(shell: MassShell, start: Dense, options: RelaxationOptions, maxIterations: number): Outcome {
  checkOptions("read imaginaryTime", options, OPTIONS);
  const { terms, masses } = shell, y = start.data, unit = 1 / Math.max(...shell.scales);
  const problem: GridProblem = {
    ...gridMembers(terms.model, true),
    kind: "search for a ground state",
    span: [0, HORIZON * unit],
    y0: toView<ComplexArray>(start),
    start,
    stops: [],
    autonomous: true,
    split: () => imaginaryTimeParts(terms),
    defaultMethod: () => splitting({ scheme: "Mod" }),
  };
  const rtol = options.rtol ?? 1e-5, typical = Math.sqrt(dot(y, y) / terms.length);
  const firstStep = options.dt === undefined ? NATURAL_STEP * unit : undefined;
  const settings = resolveSettings(problem, { rtol, atol: rtol * typical, firstStep, ...options });
  const method = onShell(settings.method, shell) as Method;
  const integrator = new Integrator(problem, { ...settings, method }, terms.host.workspace);
  let iterations = 0, calm = 0;
  try {
    for (; calm < 2 && iterations < maxIterations && !integrator.done; iterations++) {
      const before = shell.energy;
      integrator.advance();
      integrator.stateAt(y, integrator.t);
      shell.evaluate(y);
      const size = Math.abs(before) + total(masses.map((mass, j) => mass * shell.scales[j]));
      const share = Math.min(1, (integrator.t - integrator.from) * Math.max(...shell.scales) / NATURAL_STEP);
      calm = Math.abs(shell.energy - before) <= SETTLED * size * share ? calm + 1 : 0;
    }
  } catch (error) {
    if (!(error instanceof StepFailure)) throw error;
    return { iterations, converged: false, failure: error.message };
  }
  return { iterations, converged: calm === 2 };
}
