/** Methods and problems of your own. @module */
export type {
  CustomProblem,
  CustomScheme,
  DataEquation,
  EquationLayout,
  FieldEquation,
  GroupEquation,
  NoiseEquation,
} from "./contracts.ts";
export { customMethod, type CustomMethodSpec } from "./method.ts";
export { customProblem, type CustomProblemSpec } from "./problem.ts";
