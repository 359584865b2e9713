/**
 * The instructions for each operation. Every value is a vector of two doubles, which costs no more than one double, so
 * scalar code and code for two lanes give the same bits. The result of a logical operation is a mask of bits.
 */
import { elementary } from "../../platform/kernels.ts";
import type { Graph, Node } from "../graph/graph.ts";
import { isLogical, type Operation } from "../graph/operations.ts";
import type { Code } from "./assembler.ts";
import { type Instruction, TYPE } from "./binary.ts";

/** How many independent evaluations one call does. */
export type Lanes = 1 | 2;

const DIRECT: Partial<Record<Operation, Instruction>> = {
  add: "f64x2.add",
  sub: "f64x2.sub",
  mul: "f64x2.mul",
  div: "f64x2.div",
  neg: "f64x2.neg",
  abs: "f64x2.abs",
  sqrt: "f64x2.sqrt",
  min: "f64x2.min",
  max: "f64x2.max",
  floor: "f64x2.floor",
  ceil: "f64x2.ceil",
  trunc: "f64x2.trunc",
  lt: "f64x2.lt",
  le: "f64x2.le",
  eq: "f64x2.eq",
  not: "v128.not",
  and: "v128.and",
  or: "v128.or",
};

const OWN: Partial<Record<Operation, unknown>> = { ...elementary };

const remainder = (a: number, b: number) => a % b;

/** Leaves the value of a node on the stack, in the form in which it was computed. */
export type Push = (node: Node) => void;

/** Leaves a node on the stack as a number, even if it was computed as a mask. */
export function pushNumber(code: Code, graph: Graph, node: Node, push: Push): void {
  push(node);
  if (isLogical(graph.kind(node))) code.constant(1).op("v128.and");
}

function pushMask(code: Code, graph: Graph, node: Node, push: Push): void {
  push(node);
  if (!isLogical(graph.kind(node))) code.op("f64x2.abs").constant(0).op("f64x2.gt");
}

/** Computes the operation `node` onto the stack. `push` may be asked for an operand more than once. */
export function emitOperation(code: Code, graph: Graph, node: Node, push: Push, lanes: Lanes): void {
  const op = graph.kind(node) as Operation, direct = DIRECT[op], a = graph.operand(node, 0), b = graph.operand(node, 1);
  if (direct) {
    const pushOperand = op === "not" || op === "and" || op === "or" ? pushMask : pushNumber;
    pushOperand(code, graph, a, push);
    if (b >= 0) pushOperand(code, graph, b, push);
    code.op(direct);
    return;
  }
  const number = (operand: Node) => (pushNumber(code, graph, operand, push), code);
  switch (op) {
    case "select":
      if (graph.kind(a) === "lt" && graph.operand(a, 1) === b && graph.operand(a, 0) === graph.operand(node, 2)) {
        number(graph.operand(a, 0)); // x < y ? y : x is one instruction, unlike Math.max.
        number(b).op("f64x2.pmax");
        return;
      }
      number(b);
      number(graph.operand(node, 2));
      pushMask(code, graph, a, push);
      code.op("v128.bitselect");
      return;
    case "sign": // ±1 with the sign bit of a, or a itself if that is zero or NaN.
      number(a).constant(-0).op("v128.and").constant(1).op("v128.or");
      number(a);
      pushMask(code, graph, a, push);
      code.op("v128.bitselect");
      return;
    case "round": // Halves go up: ⌈a⌉, less 1 if ⌈a⌉ − ½ > a.
      number(a).op("f64x2.ceil");
      number(a).op("f64x2.ceil").constant(0.5).op("f64x2.sub");
      number(a).op("f64x2.gt").constant(1).op("v128.and").op("f64x2.sub");
      return;
    case "fround":
      number(a).op("f32x4.demote_f64x2_zero").op("f64x2.promote_low_f32x4");
      return;
    case "roughLog2": // The bits of a double, read as a number with a fixed point.
      number(a).integer(12).op("i64x2.shr_u").constant(2 ** 12).op("v128.or").constant(2 ** 12 + 1023).op("f64x2.sub");
      return;
    case "roughExp2": // The reverse, for an operand between −1023 and 1024.
      number(a).constant(2 ** 12 + 1023).op("f64x2.add").integer(12).op("i64x2.shl");
      return;
    case "pow": { // The powers of gravity need only a root.
      const exponent = graph.value(b) ?? NaN;
      if (exponent !== -0.5 && Math.abs(exponent) !== 1.5) break;
      if (exponent < 0) code.constant(1);
      number(a).constant(0).op("f64x2.add").op("f64x2.sqrt"); // Adding 0 takes the sign off −0.
      if (exponent !== -0.5) number(a).op("f64x2.abs").op("f64x2.mul");
      if (exponent < 0) code.op("f64x2.div");
      return;
    }
  }
  const operands = b >= 0 ? [a, b] : [a];
  if (OWN[op]) {
    operands.forEach(number);
    code.op("call", code.module.import(OWN[op], operands.map(() => TYPE.v128), [TYPE.v128]));
    return;
  }
  const callee = op === "mod" ? remainder : Math[op as keyof Math];
  const imported = code.module.import(callee, operands.map(() => TYPE.f64), [TYPE.f64]);
  for (let lane = 0; lane < lanes; lane++) {
    for (const operand of operands) number(operand).op("f64x2.extract_lane", lane);
    code.op("call", imported);
    if (lane === 0) code.op("f64x2.splat");
    else code.op("f64x2.replace_lane", lane);
  }
}
