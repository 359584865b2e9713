/** Linear and Lie-group problems, and the Magnus methods. @module */
export type { MatrixCoefficient } from "./coefficient.ts";
export type { LieProblem, LinearProblem } from "./contracts.ts";
export type { ExponentForm, MagnusOrder } from "./exponents.ts";
export type { ActionName } from "./group_action.ts";
export { lieOde, type LieOdeSpec, lorentzOde, type LorentzOdeSpec } from "./lie_ode.ts";
export { linearOde, type LinearOdeSpec } from "./linear_ode.ts";
export { magnus, type MagnusOptions } from "./magnus.ts";
export { muntheKaas } from "./munthe_kaas.ts";
export { nonlinearMagnus, type NonlinearMagnusOptions } from "./nonlinear_magnus.ts";
export { schiffShnider } from "./schiff_shnider.ts";
export { type ExtendingHamiltonian, schrodinger, type SchrodingerSpec } from "./schrodinger.ts";
export { type Term, type TermCoefficient, type Terms, terms } from "./terms.ts";
export { commutatorFree, type CommutatorFreeMethod, type CommutatorFreeOptions } from "./commutator_free.ts";
export type { CommutatorFreeName, CommutatorFreeTable } from "./commutator_free_tables.ts";
export type { EstimatorName, ProductOptions } from "./product_scheme.ts";
export { modifiedMagnus, type ModifiedMagnusOptions } from "./modified_magnus.ts";
