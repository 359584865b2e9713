/** Formulas and parameters. @module */
export {
  type CallableFormula,
  type Formula,
  formula,
  type FormulaOf,
  type ParameterValue,
  type ParameterValues,
  type Parametric,
  type Plain,
  type PlainParameters,
  type PlainState,
  type PointFormula,
  type Start,
  type StateFormula,
  type TimeFormula,
  type Untyped,
} from "./formula.ts";
