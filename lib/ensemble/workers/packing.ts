/**
 * Turns a problem and its options into data that a structured clone carries, and back. A formula travels as its text,
 * and whatever the library built as the call that built it. The copy so computes the same bits as the original.
 */
import { toView } from "../../array/dense.ts";
import type { Definition, Problem } from "../../core/contracts.ts";
import { matrixOperator } from "../../linalg/operator/full_operator.ts";
import { isAnyOperator } from "../../linalg/operator/operator.ts";
import { lazyKron, operatorProduct, weightedSum } from "../../linalg/operator/operator_algebra.ts";
import { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { formulaOfText, isFormula } from "../../model/formula.ts";
import { isTerms } from "../../model/terms.ts";
import { type Recipe, recipeOf } from "../../platform/recipe.ts";
import { reviveViews } from "./views.ts";
import { sameMessage } from "../../platform/threads.ts";

/** In packed data, an object with this key stands for a call. */
const CALL = "$call";

/** The builders that no entry point exports, or that are cheaper to have here than to load. */
const OWN: Record<string, (...args: never[]) => unknown> = {
  formula: (source: string, stops?: number[]) => Object.assign(formulaOfText(source), stops && { stops }),
  compressed: SparseMatrix.fromCompressed,
  ...{ lazyKron, matrixOperator, operatorProduct, weightedSum },
};

/** The entry points among whose exports the other builders are looked for, in this order. */
export const ENTRY_POINTS: readonly string[] = ["mod", "quantum/mod"].map((name) =>
  // A bundle for a page may have no URL.
  import.meta.url?.replace(/ensemble\/workers\/packing(?=\.\w+$)/, name)
);

/** The call that builds a value again, if it is more than data. */
function callOf(value: object): Recipe | undefined {
  if (isFormula(value)) return { builder: "formula", args: [value.source, (value as { stops?: number[] }).stops] };
  if (value instanceof SparseMatrix) {
    const { pattern, re, im } = value.compressed;
    return { builder: "compressed", args: [pattern.starts, pattern.columns, re, im] };
  }
  if (isTerms(value)) {
    const args = value.items.map(({ given, coefficient }) => ["bind" in given ? given : toView(given), coefficient]);
    return { builder: "terms", args };
  }
  const { definition, span } = value as { definition?: Definition; span?: Problem["span"] };
  if (!definition?.builder) return recipeOf(value);
  return { builder: definition.builder, args: [{ ...definition.spec, ...span && { span } }] };
}

function cannotSend(action: string, name: string, value: object): TypeError {
  const [what, remedy] = typeof value === "function"
    ? ["a plain function", "Write it as formula(…), or put the problem"]
    : isAnyOperator(value)
    ? ["an operator made of functions", "Give it by its entries, or put the problem"]
    : ["an object with functions of its own", "Put the problem"];
  return new TypeError(
    `Cannot ${action}: \`${name}\` holds ${what}, which cannot be sent to workers. ${remedy} in a module, as in\n` +
      "  export default { problem, method, steps };\n" +
      'and give its path, or new URL("./model.ts", import.meta.url), in place of the problem',
  );
}

/** The name of a member in messages. The members of a problem's spec go by their own names, as users write them. */
function memberName(name: string, key: string | number): string {
  return typeof key === "number" ? `${name}[${key}]` : name === "" || name === "problem" ? key : `${name}.${key}`;
}

/** Packs the members of `values`, and refuses by name what cannot be sent. */
export function pack(action: string, values: object): unknown {
  const packed = new Map<object, unknown>();

  function visit(value: unknown, name: string): unknown {
    if (Object(value) !== value || ArrayBuffer.isView(value)) return value;
    if (!packed.has(value as object)) {
      // Should it contain itself, it is met again as nothing.
      packed.set(value as object, undefined).set(value as object, packObject(value as object, name));
    }
    return packed.get(value as object);
  }

  function packObject(value: object, name: string): unknown {
    if (Array.isArray(value)) return value.map((entry, k) => visit(entry, memberName(name, k)));
    const call = callOf(value);
    if (call) {
      const args = call.args.map((arg, k) => visit(arg, call.builder === "terms" ? `${name}.terms[${k}]` : name));
      return { [CALL]: call.builder, args };
    }
    if ("stride" in value && "get" in value) return value;
    const isBuilt = "prepare" in value || "defaultMethod" in value || isAnyOperator(value);
    if (isBuilt || (value.constructor ?? Object) !== Object) {
      throw cannotSend(action, name, value);
    }
    const given = Object.entries(value).filter(([, member]) => member !== undefined);
    return Object.fromEntries(given.map(([key, member]) => [key, visit(member, memberName(name, key))]));
  }

  return visit(values, "");
}

async function builderNamed(name: string): Promise<(...args: never[]) => unknown> {
  if (Object.hasOwn(OWN, name)) return OWN[name];
  for (const url of ENTRY_POINTS) {
    const builder = (await import(url))[name];
    if (builder) return builder;
  }
  throw new TypeError(`Cannot build ${name} on a worker: no entry point of Lieflow exports it`);
}

/** The calls that this thread's latest `unpack` has made. Their results hold compiled code, which the next may reuse. */
let latest: { call: object; result: unknown }[] = [];
/** Comparing more calls than this would cost more than it saves. */
const MOST_REUSED = 16;

/** The values that `pack` was given, from a clone of its result. */
export async function unpack(clone: unknown): Promise<Record<string, unknown>> {
  const built = new Map<object, unknown>(), made: typeof latest = [];

  async function build(value: object): Promise<unknown> {
    const old = CALL in value && latest.find(({ call }) => sameMessage(call, value));
    const copy = (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
    for (const key of Object.keys(copy)) if (Object(copy[key]) === copy[key]) copy[key] = await visit(copy[key]!);
    if (!(CALL in value)) return copy;
    const result = old ? old.result : (await builderNamed(copy[CALL] as string))(...copy.args as never[]);
    made.push({ call: value, result });
    return result;
  }

  async function visit(value: object): Promise<unknown> {
    if (ArrayBuffer.isView(value) || "stride" in value) return value;
    if (!built.has(value)) built.set(value, await build(value));
    return built.get(value);
  }

  const values = await visit(reviveViews(clone as object));
  latest = made.slice(-MOST_REUSED);
  return values as Record<string, unknown>;
}
