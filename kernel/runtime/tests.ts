/** `Deno.test` in a cell. Deno's kernel runs such tests, but tells nobody how they went. */
import { format } from "node:util";
import { describeError } from "./errors.ts";
import { broadcast } from "./output.ts";
import { currentRun, guard, type Run } from "./run.ts";

type Body = (context: Context) => unknown;
type Hook = "beforeAll" | "beforeEach" | "afterEach" | "afterAll";

interface Test {
  name: string;
  fn: Body;
  ignore?: boolean;
  only?: boolean;
}

interface Context {
  name: string;
  parent?: Context;
  step(...definition: unknown[]): Promise<boolean>;
}

type Suite = { tests: Test[] } & Record<Hook, (() => unknown)[]>;

/** What each execution of a cell has registered. */
const suites = new WeakMap<Run, Suite>();

function currentSuite(): Suite {
  const run = currentRun(), suite = run && suites.get(run);
  if (suite) return suite;
  const fresh = { tests: [], beforeAll: [], beforeEach: [], afterEach: [], afterAll: [] };
  if (run) suites.set(run, fresh);
  return fresh;
}

/** A test from a name, options and a function, of which the options may hold the other two. */
function readTest(definition: unknown[]): Test {
  const parts = definition.map((part) =>
    typeof part === "string" ? { name: part } : typeof part === "function" ? { fn: part } : part
  );
  const test = Object.assign({}, ...parts);
  if (typeof test.fn !== "function") throw new TypeError("Cannot register the test: it has no function");
  return { ...test, name: test.name || test.fn.name };
}

/** Runs a test or a step, prints how it went, and adds what it throws to `failures`. */
async function runTest(test: Test, failures: unknown[], parent?: Context): Promise<boolean> {
  const name = parent ? `${parent.name} > ${test.name}` : test.name, before = failures.length;
  const steps: Promise<boolean>[] = [];
  const context: Context = {
    name,
    parent,
    step: (...definition) => steps[steps.push(runTest(readTest(definition), failures, context)) - 1],
  };
  try {
    if (!test.ignore) await guard(test.fn(context));
  } catch (error) {
    failures.push(error);
  }
  await guard(Promise.all(steps));
  const passed = failures.length === before;
  console.log(`${name} ... ${test.ignore ? "ignored" : passed ? "ok" : "FAILED"}`);
  return passed && !test.ignore;
}

/** Runs the tests that the running cell has registered. It shows every failure, and throws the last. */
export async function runTests(): Promise<void> {
  const suite = currentSuite(), failures: unknown[] = [], chosen = suite.tests.filter(({ only }) => only);
  async function call(hooks: (() => unknown)[]): Promise<void> {
    for (const hook of hooks) await guard(hook());
  }
  await call(suite.beforeAll);
  for (const test of chosen.length > 0 ? chosen : suite.tests) {
    await call(suite.beforeEach);
    await runTest(test, failures);
    await call(suite.afterEach.toReversed());
  }
  await call(suite.afterAll.toReversed());
  for (const failure of failures.slice(0, -1)) broadcast("error", describeError(failure));
  if (failures.length > 0) throw failures.at(-1);
}

/** A function that registers tests with these options. Its `each` registers one for every case of a table. */
function registrar(options: object) {
  const register = (...definition: unknown[]) => void currentSuite().tests.push(readTest([...definition, options]));
  const each = (cases: unknown[]) => (...definition: unknown[]) => {
    const test = readTest(definition), fn = test.fn as (...args: unknown[]) => unknown;
    for (const args of cases.map((row) => Array.isArray(row) ? row : [row])) {
      const name = format(test.name, ...args.slice(0, test.name.match(/%[sdifjoO]/g)?.length ?? 0))
        .replace(/\$(\w+)/g, (written, key) => String(args[0]?.[key] ?? written));
      register({ ...test, name, fn: (context: Context) => fn(...args, context) });
    }
  };
  return Object.assign(register, { each });
}

/** Replaces `Deno.test`. */
export function collectTests(): void {
  const hook = (name: Hook) => (action: () => unknown) => void currentSuite()[name].push(action);
  const test = {
    ...Deno.test,
    ...registrar({}),
    ignore: registrar({ ignore: true }),
    only: registrar({ only: true }),
    beforeAll: hook("beforeAll"),
    beforeEach: hook("beforeEach"),
    afterEach: hook("afterEach"),
    afterAll: hook("afterAll"),
  };
  Object.assign(Deno, { test: Object.assign(registrar({}), test) });
}
