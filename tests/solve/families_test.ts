// @ts-nocheck: tests are untyped
/** The driver's edge cases, for every kind of problem and every method. */
import * as L from "@lieflow/lieflow";
import * as quantum from "@lieflow/lieflow/quantum";
import { expm, expmv, fft } from "@lieflow/lieflow/linalg";
import { heapUsage } from "../../lib/wasm/heap.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { growMemory } from "../support/memory.ts";
import { permitted } from "../support/permissions.ts";
import { ROWS } from "./families.ts";

const { SolveError, stepper, toArray } = L;
const one = () => 1;
// The tables of the random numbers are made once, and kept.
L.brownianPath({ seed: 1, span: [0, 1] }).at(0.5);

/** Runs `check` on the rows that it `suits`, and names all that fail. */
function forAll(claim, check, suits = () => true) {
  Deno.test(`every method ${claim}`, () => {
    const rows = ROWS.filter(suits), before = heapUsage().reserved;
    const failures = rows.flatMap((row) => {
      try {
        check(row);
        return [];
      } catch (error) {
        return `${row.name}: ${error.message.replace(/\s+/g, " ").slice(0, 260)}`;
      }
    });
    assert(rows.length > 0 && failures.length === 0, failures.join("\n"));
    assertEquals(heapUsage().reserved, before, "the solves kept WebAssembly memory");
  });
}

/** Both kinds of steps, where the method has both. */
const modes = (row, steps = 64) => row.adaptive ? [{}, { steps }] : [{ steps }];

Deno.test("the table holds every exported method and problem builder", { ignore: !permitted("read") }, () => {
  const sources = (folder) =>
    [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) =>
      isDirectory
        ? sources(new URL(`${name}/`, folder))
        : name.endsWith(".ts")
        ? Deno.readTextFileSync(new URL(name, folder))
        : []
    );
  const text = sources(new URL("../../lib/", import.meta.url)).join("\n");
  const listed = new Set(ROWS.flatMap(({ builder, maker }) => [builder, maker]));
  const parentsOf = (type) =>
    new RegExp(String.raw`export interface ${type}\b(?:<[^{]*?>)?\s+extends ([^{]*)`).exec(text)?.[1].match(/\b\w+/g) ??
      [];
  const steps = (type, depth = 0) =>
    type === "Method" || type === "Problem" ||
    (depth < 4 && parentsOf(type).some((parent) => steps(parent, depth + 1)));
  const found = Object.keys({ ...L, ...quantum }).filter((name) =>
    steps(new RegExp(String.raw`export function ${name}\b[^;]*?\): (\w+)`).exec(text)?.[1] ?? "void")
  );
  assertEquals([...listed].filter((name) => !found.includes(name)), ["the default"]);
  // The table's problems are closures, so tests/ode/taylor_test.ts and tests/mechanics/ have those that take none.
  // Users' own methods and problems are in tests/custom/.
  const apart = ["customMethod", "customProblem", "hamiltonianOde", "rattle", "taylorSeries"];
  assertEquals(found.filter((name) => !listed.has(name)), apart);
});

forAll("is right at the end, at saved times and between the steps", (row) => {
  for (const mode of modes(row)) {
    const solution = row.solve({}, mode), saveAt = [0, 0.3, 0.3, 0.77, 1], accuracy = mode.steps ? 0.02 : row.accuracy;
    assertClose([row.read(solution.final), row.read(solution.at(0.3))], [Math.sin(1), Math.sin(0.3)], accuracy);
    const saved = row.solve({}, { ...mode, saveAt, observe: (_, y) => row.read(y) });
    assertEquals([saved.stats.steps, saved.stats.rejected], [solution.stats.steps, solution.stats.rejected]);
    assertClose(saved.final, solution.final, 1e-13, "saveAt changed the end:");
    assertClose(saved.y, saveAt.map((t) => row.read(solution.at(t))), 1e-9, "saveAt and at() differ:");
  }
});

forAll("returns y0 on a span of length zero", (row) => {
  for (const mode of [...modes(row, 4), { dt: 0.1, saveAt: [3] }]) {
    const problem = row.problem({ span: [3, 3] }), solution = L.solve(problem, row.options(mode));
    assertEquals([solution.stats.steps, toArray(solution.t)], [0, [3]]);
    assertClose([solution.final, solution.at(3)].map((y) => row.read(y)), [0, 0], 0);
  }
});

forAll("runs backwards and shows callbacks the true time, or refuses", (row) => {
  if (row.forwardOnly) return assertThrows(() => row.solve({ span: [1, 0] }), RangeError, /span|forward/);
  for (const mode of modes(row)) {
    const g = (t) => (assert(t > 0.4 && t < 1.6, `g saw t = ${t}`), Math.cos(t));
    const events = [{ when: (t) => t - 1 }], observe = (t, y) => row.read(y) - Math.sin(t) + Math.sin(1.5);
    const solution = row.solve({ g, span: [1.5, 0.5] }, { ...mode, saveAt: [1.5, 0.9, 0.5], observe, events });
    assertClose(solution.y, [0, 0, 0], mode.steps ? 0.02 : row.accuracy);
    assertClose(solution.events.map(({ t }) => t), [1], 1e-14);
  }
});

forAll("does not depend on the unit of time", (row) => {
  for (const mode of modes(row, 16)) {
    const [plain, ...scaled] = [1, 2 ** -40, 2 ** 60].map((tau) =>
      row.solve({ g: (t) => Math.cos(t / tau) / tau, span: [0, tau], tau }, mode)
    );
    for (const { final, stats } of scaled) {
      if (row.mixedUnits) assertClose(row.read(final), row.read(plain.final), row.accuracy);
      else assertClose([row.read(final), stats.steps], [row.read(plain.final), plain.stats.steps], 1e-12);
    }
  }
});

forAll("works far from t = 0, and on a span of a few roundings", (row) => {
  for (const mode of modes(row, 16)) {
    const { final } = row.solve({ g: (t) => Math.cos(t - 1e7), span: [1e7, 1e7 + 1] }, mode);
    assertClose(row.read(final), Math.sin(1), mode.steps ? 0.05 : row.accuracy);
  }
  for (const mode of row.builder === "stochasticTransport" ? [] : modes(row, 1)) {
    assertClose(row.read(row.solve({ g: one, span: [1, 1 + 2 ** -51] }, mode).final), 2 ** -51, 1e-15);
  }
});

forAll("leaves no sliver of a last step", (row) => {
  for (const [span, count] of [[[0, 1], 10], [[0.1, 0.4], 3], [[0, 0.1 + 0.2], 3]]) {
    const { t, final } = row.solve({ g: one, span }, { dt: 0.1 });
    if (!row.ownStops) assertEquals(t.size, count + 1);
    assertEquals(t.get(t.size - 1), span[1]);
    assertClose(row.read(final), count / 10, row.slack);
  }
});

forAll("takes a square pulse exactly, given as stops or as a sampled signal", (row) => {
  const signal = L.sampledSignal({ times: [0, 1.3, 1.31, 7], values: [0, 50, 0, 0], interpolation: "hold" });
  const pulses = [(t) => t >= 1.3 && t <= 1.31 ? 50 : 0, (t) => t > 1.3 && t < 1.31 ? 50 : 0];
  for (const mode of modes(row, 7)) {
    const runs = pulses.map((g) => row.solve({ g, span: [0, 7] }, { ...mode, stops: [1.31, 1.3] }));
    const use = (call) => call === signal ? call : Object.assign(call, { stops: signal.stops });
    if (!row.form?.includes("without")) runs.push(row.solve({ g: signal, use, span: [0, 7] }, mode));
    if (!mode.steps) runs.push(row.solve({ g: (t) => t > 1 ? signal(t) : 0, span: [0, 7] }));
    assertClose(runs.map(({ final }) => row.read(final)), runs.map(() => 0.5), 100 * row.slack);
  }
}, (row) => !row.timeless);

forAll("meets the tolerance across a jump that no stop announces", (row) => {
  for (const jump of [0.3137, 0.52, 0.871]) {
    assertClose(row.read(row.solve({ g: (t) => t < jump ? 1 : -1 }).final), 2 * jump - 1, 1e-3);
  }
}, (row) => row.adaptive && row.maker === "the default" && row.form !== "of flows");

forAll("meets the tolerance on a narrow pulse whose tails underflow", (row) => {
  for (const [centre, rtol] of [[0.6187, 1e-6], [0.3313, 1e-4], [0.8472, 1e-4]]) {
    const g = (t) => Math.exp(-(((t - centre) / 0.005) ** 2)) / (0.005 * Math.sqrt(Math.PI));
    assertClose(row.read(row.solve({ g }, { rtol }).final), 1, 100 * rtol);
  }
  assertClose(row.read(row.solve({ g: (t) => 3e-320 * Math.cos(t) }).final), 0, row.accuracy);
}, (row) => row.adaptive && row.maker === "the default");

forAll("saves right values, and finds every event, inside one giant step", (row) => {
  const events = [{ when: (_, y) => Math.cos(20 * row.read(y)) }], observe = (_, y) => row.read(y);
  const solution = row.solve({ g: one }, { steps: 1, saveAt: [0.04, 0.5], observe, events });
  assertClose(solution.y, [0.04, 0.5], row.slack);
  const zeros = Array.from({ length: 6 }, (_, k) => (k + 0.5) * Math.PI / 20);
  assertClose(solution.events.map(({ t }) => t), zeros, row.slack);
  const stopped = row.solve({ g: one }, { steps: 1, events: [{ ...events[0], direction: 1, terminal: true }] });
  assertClose([row.read(stopped.final), row.read(stopped.at(0.1))], [zeros[1], 0.1], row.slack);
});

/** The state that a row has once ∫g has grown to `G`. Going on from it, as an effect does, adds to that. */
const stateAt = (row, G) => row.solve({ g: () => G }, { steps: 1 }).final;
const actsOn = (row) =>
  !["characteristics", "delayMagnus"].includes(row.maker) && row.builder !== "stochasticTransport";

forAll("goes on from an effect, in one solution, or refuses to", (row) => {
  const low = stateAt(row, 0.1), high = stateAt(row, 0.2);
  const events = [
    { when: (_, y) => row.read(y) - 0.5, effect: () => low },
    { at: [0, 0.95], effect: () => high },
  ];
  if (!actsOn(row)) return assertThrows(() => row.solve({ g: one }, { steps: 4, events }), TypeError, "effect");
  const exact = (t) => t < 0.3 ? 0.2 + t : t < 0.7 ? t - 0.2 : t < 0.95 ? t - 0.6 : t - 0.75;
  const saveAt = [0, 0.29, 0.31, 0.69, 0.72, 0.95, 1], slack = 100 * (row.slack ?? 1e-12);
  for (const mode of [...modes(row, 7), { steps: 1 }]) {
    const solution = row.solve({ g: one }, { ...mode, events });
    assertEquals(solution.events.map(({ index }) => index), [1, 0, 0, 1]);
    assertClose(solution.events.map(({ t }) => t), [0, 0.3, 0.7, 0.95], slack);
    assertClose(solution.events.map(({ y }) => row.read(y)), [0, 0.5, 0.5, 0.35], slack);
    assertClose(saveAt.map((t) => row.read(solution.at(t))), saveAt.map(exact), slack);
    const saved = row.solve({ g: one }, { ...mode, events, saveAt, observe: (_, y) => row.read(y) });
    assertClose(saved.y, saveAt.map(exact), slack);
    const steps = [...stepper(row.problem({ g: one }), row.options({ ...mode, events }))];
    assertEquals(steps.flatMap((step) => step.events.map(({ t }) => t)), solution.events.map(({ t }) => t));
    assertClose(steps.at(-1).y, solution.final, 1e-14);
  }
});

forAll("has effects on a backward span", (row) => {
  const events = [{ when: (_, y) => row.read(y) + 0.4, effect: () => row.problem().y0, terminal: 2 }];
  for (const mode of modes(row, 7)) {
    const solution = row.solve({ g: one, span: [1, 0] }, { ...mode, events });
    const got = [...solution.events.map(({ t }) => t), row.read(solution.at(0.5)), row.read(solution.final)];
    assertClose(got, [0.6, 0.2, -0.1, 0], 100 * (row.slack ?? 1e-12));
  }
}, (row) => !row.forwardOnly && actsOn(row));

forAll("ends a span to Infinity at a terminal event, or refuses to", (row) => {
  const events = [{ when: (_, y) => row.read(y) > 0.6, terminal: true }], span = [0, Infinity];
  if (row.builder === "stochasticTransport") return assertThrows(() => row.problem({ span }), RangeError, "span[1]");
  for (const mode of row.adaptive ? [{}, { dt: 1 / 64 }] : [{ dt: 1 / 64 }]) {
    const { events: [{ t }] } = row.solve({ span }, { ...mode, events });
    assertClose(t, Math.asin(0.6), mode.dt ? 0.02 : row.accuracy);
    assertThrows(() => row.solve({ span }, mode), RangeError, "no event is terminal");
  }
});

forAll("takes atol for each entry, progress and a time limit", (row) => {
  const { y0 } = row.problem(), { size } = y0.re ?? y0, reports = [];
  const solution = row.solve({}, { atol: Array(size).fill(1e-8), progress: (report) => reports.push(report) });
  assertEquals(toArray(solution.t), toArray(row.solve({}, { atol: 1e-8 }).t));
  assertEquals([reports.at(-1).done, reports.at(-1).total], [1, 1]);
  assertThrows(() => row.solve({}, { atol: Array(size + 1).fill(1) }), TypeError, "one for each entry");
  assertThrows(() => row.solve({}, { maxSeconds: 1e-9 }), SolveError, "maxSeconds");
});

forAll("names a callback that gives NaN or an infinity, and keeps the solution so far", (row) => {
  for (const mode of [...modes(row), { steps: 64, saveAt: [0.25, 1] }]) {
    for (const [bad, from] of [[NaN, -1], [NaN, 0.6], [Infinity, 0.6]]) {
      const error = assertThrows(() => row.solve({ g: (t) => t > from ? bad : 1 }, mode), Error, /is (NaN|-?Infinity)/);
      assert(error instanceof SolveError || error instanceof RangeError, error.stack);
      if (from > 0) assertClose(row.read(error.solution.final), from, 0.07, "the solution so far is");
    }
  }
});

forAll("stops by itself where a coefficient has a pole", (row) => {
  const error = assertThrows(() => row.solve({ g: (t) => 1 / (0.7 - t) ** 2 }), SolveError, "Cannot solve past");
  assertClose(error.t, 0.7, 1e-3);
}, (row) => row.adaptive && row.real && row.maker === "the default" && row.builder !== "lorentzOde");

forAll("passes on what a callback throws, with the solution so far", (row) => {
  for (const mode of [...modes(row), { steps: 64, saveAt: [1] }]) {
    const g = (t) => {
      if (t > 0.6) throw new URIError("mine");
      return 1;
    };
    const { solution } = assertThrows(() => row.solve({ g }, mode), URIError, "mine");
    assertClose(row.read(solution.final), 0.55, 0.1, "the solution so far is");
  }
}, (row) => !row.samplesWhenBuilt);

forAll("refuses a callback that gives a promise, nothing, text or the wrong shape", (row) => {
  const wrong = [
    [() => Promise.resolve(1), "a promise"],
    [() => {}, "undefined"],
    [() => null, "null"],
    [() => "1", '"1"'],
    [() => Array(7).fill(1), /length 7|an array/],
  ];
  for (const [call, text] of wrong) {
    assertThrows(() => row.solve({ use: () => call }), TypeError, text);
  }
});

forAll("refuses complex values beside a real state, and says what to do", (row) => {
  const use = (call) =>
    Object.defineProperty(
      (...args) => {
        const value = call(...args);
        return { re: value, im: value };
      },
      "length",
      { value: call.length },
    );
  assertThrows(() => row.solve({ use }), TypeError, /complex|must be a (finite )?number/);
}, (row) => row.real);

Deno.test("every method refuses an unknown option", () => {
  const wrappers = ["the default", "embeddedPair", "locallyLinearized", "jumpAdapted"];
  for (const { maker } of ROWS.filter(({ maker }) => !wrappers.includes(maker))) {
    assertThrows(() => L[maker]({ odrer: 2 }), TypeError, "option");
  }
});

forAll("names an input that is not finite", (row) => {
  let count = 0;
  row.problem({ keep: (array) => (count++, array) });
  const spoil = (array) => Array.isArray(array) ? [spoil(array[0]), ...array.slice(1)] : NaN;
  for (let k = 0; k < count; k++) {
    let seen = 0;
    assertThrows(() => row.solve({ keep: (array) => seen++ === k ? spoil(array) : array }), RangeError, /\[0\] is NaN/);
  }
  assertThrows(() => row.solve({ span: [0, NaN] }), RangeError, "span[1] is NaN");
}, (row) => !row.timeless);

forAll("neither changes its inputs nor sees later changes to them, and a problem can be solved again", (row) => {
  const kept = [], span = [0, 1];
  const problem = row.problem({
    span: row.timeless ? [0, 1] : span,
    keep: (array) => kept[kept.push([structuredClone(array), array]) - 1][0],
  });
  const before = toArray(L.solve(problem, row.options()).y);
  for (const [given, original] of kept) assertEquals(given, original);
  const spoil = (array) => array.forEach((x, i) => Array.isArray(x) ? spoil(x) : array[i] = NaN);
  spoil([span, ...kept.map(([given]) => given)]);
  assertEquals(toArray(L.solve(problem, row.options()).y), before);
});

forAll("takes the same steps in stepper()", (row) => {
  for (const mode of modes(row, 8)) {
    const solution = row.solve({}, mode), steps = [...stepper(row.problem(), row.options(mode))];
    // A solution holds the time of an effect twice.
    const times = row.hasEffects ? [...new Set(toArray(solution.t))] : toArray(solution.t);
    assertEquals(steps.map(({ t }) => t), times.slice(1));
    assertClose(steps.at(-1).y, solution.final, 1e-14);
  }
});

forAll("estimates its global error, or refuses to", (row) => {
  const run = () => row.solve({ g: (t) => Math.cos(5 * t) }, { steps: 3, globalError: true });
  if (row.stochastic) return assertThrows(run, TypeError, "`globalError` is for problems without noise");
  const { final, globalError } = run(), minus = (a, b) => L.fromArray(a.data.map((x, i) => x - b.data[i]));
  const reshape = (a, b) => Object.assign(L.fromArray(a), { data: minus(a, b).data });
  const corrected = row.real
    ? reshape(final, globalError)
    : { re: reshape(final.re, globalError.re), im: reshape(final.im, globalError.im) };
  const [error, rest] = [final, corrected].map((y) => Math.abs(row.read(y) - Math.sin(5) / 5));
  assert(rest <= error / 2 + 1e-12, `an error of ${error} is still ${rest} after the correction`);
});

forAll("survives a callback that solves, exponentiates, transforms and grows the memory", (row) => {
  const ring = Array.from({ length: 6 }, (_, i) => Array.from({ length: 6 }, (_, j) => Math.sin(i + 2 * j)));
  let calls = 0;
  const g = (t) => {
    if (++calls % 7 === 3) {
      row.solve({ g: (s) => 2 + s }, { steps: 1 });
      expm(ring), expm([[1, 2], [3, 4]]), expmv(ring, ring[0], { method: "arnoldi" }), fft([...ring[1], 1, 2]);
    }
    if (calls === 4) growMemory();
    return Math.cos(t);
  };
  assertEquals(toArray(row.solve({ g }, { steps: 4 }).y), toArray(row.solve({}, { steps: 4 }).y));
});
