/** Evaluates scripts as a console does: they may await, and may declare a name again. Only V8's inspector can. */
import { Session } from "node:inspector";
import { type Declaration, PROLOGUE } from "./contract.ts";
import { internals } from "./internals.ts";

const SLOT = "lieflow.value";
const slot = `globalThis[Symbol.for("${SLOT}")]`;
const globals = globalThis as Record<symbol, unknown>;

const session = new Session();
/** The promises of the scripts that have not ended. */
const unended = new Set<unknown[]>();
/** Collects the promises that are created, while a script is being started. */
let created: unknown[] | undefined;
/** The values that the running cell's variables had before it. */
let earlier: (Declaration & { value: unknown })[] = [];

interface Evaluation {
  result: object;
  exceptionDetails?: { exception: object };
}

/** Runs at once. The inspector fails only for code that was stopped, and then this never settles. */
function post(method: string, parameters: object): Promise<Evaluation> {
  return new Promise((resolve) => session.post(method, parameters, (error, reply) => error || resolve(reply as never)));
}

/** The value for which the inspector has given a handle, in a list so that a promise is not awaited. */
async function valueOf(handle: object): Promise<[unknown]> {
  const { result } = await post("Runtime.evaluate", { expression: "globalThis", objectGroup: SLOT });
  const functionDeclaration = `function (value) { ${slot} = value; }`;
  post("Runtime.callFunctionOn", { ...result, functionDeclaration, arguments: [handle] });
  post("Runtime.releaseObjectGroup", { objectGroup: SLOT });
  const value = globals[Symbol.for(SLOT)];
  delete globals[Symbol.for(SLOT)];
  return [value];
}

/**
 * Starts a script, and holds on to its promise. If that of a script which never ends is collected, the inspector says
 * so from inside the garbage collector, and Deno crashes. The inspector does not hand the promise out, so all that are
 * created meanwhile are held. They are few, since the prologue awaits at once.
 */
function start(script: string): Promise<Evaluation> {
  const promises = created = [];
  unended.add(promises);
  const evaluation = post("Runtime.evaluate", { expression: PROLOGUE + script, replMode: true, objectGroup: SLOT });
  created = undefined;
  return evaluation.finally(() => unended.delete(promises));
}

export function connectInspector(): void {
  session.connect();
  internals().core.setPromiseHooks((promise) => created?.push(promise));
}

/** The last value of a script, in a list. Rejects with what the script throws. */
export async function evaluate(script: string): Promise<[unknown]> {
  const { result, exceptionDetails } = await start(script);
  if (exceptionDetails) throw (await valueOf(exceptionDetails.exception))[0];
  return await valueOf(result);
}

/** The value of a global variable in a list, which is empty if it has none. */
function read(name: string): unknown[] {
  try {
    return [(0, eval)(name)];
  } catch {
    return [];
  }
}

/** Notes the values of the variables that a cell is about to declare again. V8 empties them all as the cell starts. */
export function remember(declared: Declaration[]): void {
  restore();
  earlier = declared.flatMap((declaration) => read(declaration.name).map((value) => ({ ...declaration, value })));
}

/** Gives their earlier values back to the variables whose declarations the cell has not reached. */
export function restore(): void {
  for (const { kind, name, value } of earlier.filter(({ name }) => read(name).length === 0)) {
    globals[Symbol.for(SLOT)] = value;
    post("Runtime.evaluate", { expression: `${kind} ${name} = ${slot};`, replMode: true });
  }
  delete globals[Symbol.for(SLOT)];
  earlier = [];
}
