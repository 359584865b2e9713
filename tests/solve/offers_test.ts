// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { CATALOGUE, originOf } from "../../lib/core/methods.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { ROWS } from "./families.ts";

function messageOf(run) {
  try {
    run();
  } catch (error) {
    return error.message;
  }
  throw new Error("nothing was thrown");
}

const offers = (message) => [...message.matchAll(/(\w+)\((\{[^}]*\}|\w+\(\))?\)/g)];

Deno.test("every exported method that needs no argument is in lib/catalogue.ts", { ignore: !permitted("read") }, () => {
  const api = Deno.readTextFileSync(new URL("../public_api.txt", import.meta.url));
  const exported = [...api.matchAll(/^function (\w+)\((?:\w+\?.*)?\): \w*Method\b/gm)].map(([, name]) => name);
  const listed = CATALOGUE.map((build) => originOf(build()).builder);
  assert(exported.length > 20);
  assertEquals(exported.filter((name) => !listed.includes(name)), []);
  for (const name of exported) assertEquals(originOf(L[name]()).builder, name);
});

Deno.test("a method that does not fit is answered with those that do, for every kind of problem", () => {
  const misfit = { name: "misfit", order: 1, accepts: () => false, prepare() {} };
  for (const { problem, maker, name } of ROWS) {
    const offered = offers(messageOf(() => L.solve(problem({}), { method: misfit })));
    const stepped = problem({}).between?.problem ?? problem({});
    for (const [call] of offered) assert(new Function("L", `with (L) return ${call}`)(L).accepts(stepped), call);
    const listed = CATALOGUE.some((build) => originOf(build()).builder === maker);
    assert(offered.length > 0 && (!listed || offered.some(([, builder]) => builder === maker)), name);
  }
});

Deno.test("a solve that gives up offers the other methods, and never the one in use", () => {
  const airy = L.linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 0], span: [0, 50] });
  const offered = (method) => offers(messageOf(() => L.solve(airy, { method, maxSteps: 2 }))).map(([, name]) => name);
  assert(offered(undefined).includes("magnus") && !offered(undefined).includes("dysonSeries"));
  assert(
    offered(L.magnus({ order: 4 })).includes("dysonSeries") && !offered(L.magnus({ order: 4 })).includes("magnus"),
  );
});

Deno.test("what a generator throws while the default is chosen is heard, if the solve gets to that time", () => {
  function failingOnce() {
    let failed = false;
    const A = (t) => {
      if (t > 0.9 && !failed) throw (failed = true, new Error("no data"));
      return [[-1]];
    };
    return L.linearOde({ A, y0: [1], span: [0, 1] });
  }
  for (const options of [{}, { steps: 1 }, { steps: 50, saveAt: [1] }]) {
    assertThrows(() => L.solve(failingOnce(), options), Error, "no data");
  }
  const events = [{ when: (t) => t - 0.5, terminal: true }];
  assertClose(L.solve(failingOnce(), { events }).final, [Math.exp(-0.5)], 1e-10);
});
