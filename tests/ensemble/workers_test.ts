// @ts-nocheck: tests are untyped
import { open } from "../../lib/ensemble/workers/job.ts";
import { ensemble, sweep } from "../../lib/ensemble/mod.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import model from "./model.ts";
import { fromArray, toArray } from "../../lib/array/mod.ts";
import { folderWith } from "../kernel/support.ts";

const url = new URL("./model.ts", import.meta.url), ignore = !permitted("read");
const inline = (code) => `data:text/javascript,${encodeURIComponent(code)}`;
const { problem, ...own } = model;

Deno.test("ensemble() has the same bits on this thread and on any number of workers", { ignore }, async () => {
  for (const extra of [{ paths: 3001, keep: true }, { paths: 1e6, targetError: 0.01, steps: 10 }]) {
    const options = { seed: 5, progress: false, ...extra }, expected = await ensemble(problem, { ...own, ...options });
    assert(expected.failed > 100);
    for (const workers of [undefined, 1, 3]) assertEquals(await ensemble(url, { ...options, workers }), expected);
  }
});

Deno.test("ensemble() has the same bits when an executor delivers odd ranges out of order", { ignore }, async () => {
  const executor = {
    async run(job, { first, end, deliver }) {
      const work = await open(structuredClone(job));
      for (let to = end; to > first; to -= 77) {
        const from = Math.max(first, to - 77);
        await deliver(from, to, structuredClone(await work(from, to)));
      }
    },
  };
  const options = { paths: 1000, seed: 2, keep: true };
  assertEquals(await ensemble(url, { ...options, executor }), await ensemble(url, options));
});

Deno.test("ensemble() passes on what a worker throws, and stops workers that hang", { ignore }, async () => {
  const options = { paths: 1000, seed: 1, workers: 2, progress: false };
  await assertRejects(() => ensemble(`${url}?throw`, options), RangeError, "x is too large");
  await assertRejects(() => ensemble(new URL("./absent.ts", url), options), Error, "absent.ts");
  await assertRejects(() => ensemble(inline("export default 1"), options), TypeError, "default export is 1");
  const controller = new AbortController(), progress = () => controller.abort();
  const result = await ensemble(`${url}?hang`, { ...options, progress, signal: controller.signal });
  assertEquals(result.stoppedBy, "signal");
});

Deno.test("ensemble() shows the module form to a closure that is given with workers", async () => {
  await assertRejects(() => ensemble(problem, { paths: 9, steps: 1, workers: 2 }), TypeError, "export default {");
  await assertRejects(() => ensemble(url, { paths: 9, workers: 2, observe: () => 1 }), TypeError, "`observe` holds");
});

Deno.test(
  "a module that starts workers as it loads is refused, but its function may start some",
  { ignore },
  async () => {
    // The inner module is another, so that without the guard this would fail and not run away.
    const inner = `sweep(${JSON.stringify(inline("export default (x) => 2 * x"))}, [4], { workers: 1 })`;
    const head = `import { sweep } from "${new URL("../../lib/ensemble/mod.ts", url)}";`;
    const eager = inline(`${head} await ${inner}; export default () => 0;`);
    await assertRejects(() => sweep(eager, [0], { workers: 1 }), Error, "import.meta.main");
    assertEquals(await sweep(inline(`${head} export default () => ${inner};`), [0], { workers: 1 }), [[8]]);
  },
);

Deno.test("sweep() returns results in the order of the parameters, and passes errors on", { ignore }, async () => {
  const module = inline(
    "export default async (x, k) => { if (x < 0) throw new Error('negative'); return [x * x, k]; }",
  );
  const list = Array.from({ length: 101 }, (_, k) => k / 2), expected = list.map((x, k) => [x * x, k]);
  for (const workers of [undefined, 2]) assertEquals(await sweep(module, list, { workers }), expected);
  assertEquals(await sweep(module, [], { workers: 2 }), []);
  await assertRejects(() => sweep(module, [1, -1, 2], { workers: 2 }), Error, "negative");
  await assertRejects(() => sweep(Math.sqrt, [1], { workers: 2 }), TypeError, "default export of a module");
  await assertRejects(() => sweep(module, [() => 1], { workers: 1 }), TypeError, "Cannot pass a parameter");
  const closure = inline("export default (x) => () => x");
  await assertRejects(() => sweep(closure, [1], { workers: 1 }), TypeError, "Cannot pass a result");
});

Deno.test("sweep() stops on a signal with the results so far", async () => {
  const controller = new AbortController(), map = (x) => (x === 0 && controller.abort(), x);
  assertEquals(await sweep(map, [0, 1, 2, 3], { signal: controller.signal }), [0]);
});

Deno.test("a worker that ends itself is an error", { ignore }, async () => {
  for (const end of ["Deno.exit(3)", "self.close()"]) {
    await assertRejects(() => sweep(inline(`export default () => ${end}`), [1], { workers: 1 }), Error, "ended itself");
  }
});

Deno.test("sweep() carries arrays to workers and back with their methods", { ignore }, async () => {
  const module = inline("export default ({ a }) => ({ row: a.pick(1), all: new Map([[0, { re: a, im: a }]]) })");
  const [{ row, all }] = await sweep(module, [{ a: fromArray([[1, 2], [3, 4]]) }], { workers: 1 });
  assertEquals([toArray(row), row.get(1), all.get(0).im.transpose(1, 0).get(0, 1)], [[3, 4], 4, 3]);
});

Deno.test(
  "each call loads a module afresh, with all that it imports",
  { ignore: ignore || !permitted("write") },
  async () => {
    using folder = folderWith({
      "model.js": "import { a } from './a.js'; let calls = 0; export default () => a + ++calls;",
    });
    for (const a of [10, 20]) {
      Deno.writeTextFileSync(folder.path("a.js"), `export const a = ${a};`);
      assertEquals(await sweep(folder.path("model.js"), [0], { workers: 1 }), [a + 1]);
    }
  },
);
