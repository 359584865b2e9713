/** Second-order equations, Nyström methods, and pairs of methods. @module */
export { embeddedPair } from "./embedded_pair.ts";
export { nystrom, type NystromOptions } from "./nystrom.ts";
export { secondOrderOde, type SecondOrderOdeSpec, type SecondOrderProblem } from "./second_order_ode.ts";
