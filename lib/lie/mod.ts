/** Linear and Lie-group problems, and the Magnus methods. @module */
export type { MatrixCoefficient } from "../model/coefficient.ts";
export {
  collocationMagnus,
  type CollocationMethod,
  type CollocationOptions,
  type SweepReport,
} from "./nonlinear/collocation.ts";
export type { CollocationName } from "./nonlinear/collocation_rules.ts";
export { commutatorFree, type CommutatorFreeMethod, type CommutatorFreeOptions } from "./magnus/commutator_free.ts";
export type { CommutatorFreeName, CommutatorFreeTable } from "./product/commutator_free_tables.ts";
export type { LieProblem, LinearProblem, ManifoldProblem } from "./algebra/contracts.ts";
export { dysonSeries } from "./dyson_series.ts";
export type { ExponentForm, MagnusOrder } from "./magnus/exponents.ts";
export type { ActionName } from "./algebra/group_action.ts";
export { lieOde, type LieOdeSpec, lorentzOde, type LorentzOdeSpec } from "./lie_ode.ts";
export { linearOde, type LinearOdeSpec } from "./linear_ode.ts";
export { magnus, type MagnusOptions } from "./magnus/magnus.ts";
export { manifoldOde, type ManifoldOdeSpec } from "./manifold/manifold_ode.ts";
export { magnusPair, type MagnusPairOptions } from "./magnus/magnus_pair.ts";
export { modifiedMagnus, type ModifiedMagnusOptions } from "./nonlinear/modified_magnus.ts";
export { muntheKaas } from "./nonlinear/munthe_kaas.ts";
export { nonlinearMagnus, type NonlinearMagnusOptions } from "./nonlinear/nonlinear_magnus.ts";
export type { EstimatorName, ProductOptions } from "./product/product_scheme.ts";
export { schiffShnider } from "./magnus/schiff_shnider.ts";
export { type ExtendingHamiltonian, schrodinger, type SchrodingerSpec } from "./schrodinger.ts";
export { type Term, type TermCoefficient, type Terms, terms } from "../model/terms.ts";
