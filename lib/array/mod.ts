/** Arrays: the accepted forms of input, and conversions. @module */
export { fromArray, identity, linspace, toArray } from "./convert.ts";
export type {
  ArrayInput,
  ArrayOf,
  Complex,
  ComplexArray,
  ComplexInput,
  InputFor,
  NestedArray,
  NumericArray,
  RealArray,
  RealInput,
  StridedView,
} from "./types.ts";
