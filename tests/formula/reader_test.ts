// @ts-nocheck: tests are untyped
// deno-lint-ignore-file
import { minify_sync } from "terser";
import { readFormula } from "../../lib/formula/read.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { compiled, native, read } from "./support.ts";

const formula = (original) => ({ source: String(original), original });
const POINTS = [[0.3, [1.5, -0.7, 0.2]], [2.5, [-1.25, 0.4, 3]], [-1, [0.1, 2.2, -0.6]], [1.2, [-2, -1, -3]], [0, [
  0,
  0,
  0,
]]];
const PARAMETERS = { a: 1.5, n: 3, w: [0.5, 2, -1], m: [[1, 2], [3, 4]], edges: [[1, 2], [0], []], flag: true };

const PROGRAMS = {
  "arithmetic": (t, [x, y, z], { a }) => [a * (y - x), x * (28 - z) - y, x ** 3 % 2, -t / 3, 2 ** x, +(x > y)],
  "early returns": (t, [x, y]) => {
    if (t < 0) return [0, 1];
    let s = x;
    if (x > 0) {
      s += 2;
      if (y > 1) return [s, -s];
      s *= 3;
    } else s = y;
    return [s, t];
  },
  "assignments in both branches": (t, [x, y]) => {
    let u, out = [];
    if (x > y) u = [x, 1], out.push(1);
    else if (t > 1) u = [2, y], out.push(2);
    else u = [t, t], out.push(3);
    u[0] += 1;
    return out.concat(u);
  },
  "writes through a chosen array": (t, [x]) => {
    const a = [1, 2], b = [3, 4], c = x > 0 ? a : b;
    c[1] = t;
    return [a, b, c];
  },
  "logic": (
    t,
    [x, y],
  ) => [x > 0 && y > 0 || !(t < 1), x && y, x || t, (x > 0) * 2, x != y, (x > 0 && t) + 1, null ?? x],
  "break and continue": (t, y) => {
    let sum = 0, last = -1;
    outer: for (let i = 0; i < 3; i++) {
      if (y[i] < -1.5) continue;
      for (let j = 0; j < 3; j++) {
        if (y[j] > 2) continue outer;
        if (sum > 3) break outer;
        if (j > t) break;
        sum += y[i] * y[j], last = j;
      }
      sum += 1;
    }
    return [sum, last];
  },
  "a loop that may end early": (t, [x]) => {
    let i = 0, root = 2;
    while (i < 30 && Math.abs(root * root - 2 - x * x) > 1e-3) root = (root + (2 + x * x) / root) / 2, i++;
    do i += 10; while (false);
    return [root, i];
  },
  "switch": (t, [x]) => {
    let r = 0;
    switch (Math.floor(t)) {
      case 0:
        r += 1;
      case 1:
        r += x;
        break;
      default:
        r = 7;
      case 2:
        return r - 1;
    }
    return r;
  },
  "functions": function (t, y, { a, b = 4 }) {
    var total = 0;
    const add = (x, scale = 2) => total += scale * x, { sin, PI } = Math;
    y.forEach((x) => x > 0 && add(x));
    const fs = [];
    for (let i = 0; i < 2; i++) fs.push(() => i * a);
    return [total, power(t, 3), (t > 1 ? sin : Math.cos)(PI * t), b, ...fs.map((f) => f())];
    function power(x, k) {
      return k === 0 ? 1 : x * power(x, k - 1);
    }
  },
  "objects": (t, [x, y]) => {
    const times = (p, q) => ({ re: p.re * q.re - p.im * q.im, im: p.re * q.im + p.im * q.re });
    const z = { re: x, im: y },
      { re, ...rest } = times(z, { ...z, im: t }),
      o = {
        k: 2,
        twice(v) {
          return this.k * v;
        },
      };
    return [re, rest.im, o.twice(x), o.none?.x ?? 5, ...Object.values(z)];
  },
  "methods of arrays": (t, y, { w, m }) => [
    y.map((x, i) => x * w[i]).reduce((s, x) => s + x),
    ...m.flat().slice(1, -1),
    ...y.flatMap((x) => [x, -x]).filter((_, i) => i % 2).reverse(),
    ...Array(2).fill(t),
    ...Array.from({ length: 2 }, (_, i) => i * t),
    ...[...y.keys()].map((i) => y.at(i - 1)),
    y.some((x) => x > 2),
    y.every((x) => x < 0),
    y.findIndex((x) => x > 0.3),
    Math.max(...y),
    ...[t, 1, ...y, -1].sort((a, b) => b - a),
    Math.hypot(...y),
  ],
  "typed arrays": (t, y) => {
    const out = new Float64Array(5), order = Int32Array.of(2.5, 1, 0);
    for (const [i, k] of [...order].entries()) out[i] += y[k];
    out.set([t], 3);
    return out.map((x) => 2 * x);
  },
  "parameters that shape it": (t, y, { n, edges, flag }) => {
    const out = [];
    for (let i = 0; i < n; i++) out[i] = edges[i].reduce((s, j) => s + y[j], flag ? y[(i + 1) % n] : 0);
    return out;
  },
  "a parameter that guards an index": (t, y, { n }) => y.map((x, i) => i < n - 1 ? y[i + 1] - x : 0),
  "an index that changes": (t, y, { m }) => {
    const counts = [0, 0];
    counts[y[0] > 0 ? 1 : 0] += t;
    return [y[Math.floor(Math.abs(t))], m[+(t > 1)][1], ...counts];
  },
  "a dead branch that is NaN": (t, [x]) => [x > 0 ? Math.sqrt(x) : 0, x === 0 ? 1 : Math.sin(x) / x],
  "a method's text": {
    f(t, [x]) {
      return t * x;
    },
  }.f,
};

for (const [name, fn] of Object.entries(PROGRAMS)) {
  Deno.test(`readFormula() agrees with JavaScript on ${name}, minified too`, () => {
    const texts = fn.name === "f"
      ? [fn]
      : [fn, minify_sync(`f = ${fn}`, { compress: { passes: 2 } }).code.slice(2, -1)];
    for (const text of texts) {
      for (const point of POINTS) {
        assertClose(compiled(text, point, PARAMETERS), native(fn, point, PARAMETERS), 1e-13);
      }
    }
  });
}

Deno.test("readFormula() lets a formula test whether an index has missed its array", () => {
  const fn = (k, { table, rows, empty }) => {
    const entry = k > 1 ? table[k] : table[k + 1], [first = 9] = [table[k]], names = ["a", "b"];
    return [
      [table[k] ?? 7, entry ?? 7, first, table[k] === undefined, table[k] != null, table[k] === null, table[k] === 0],
      [rows[k] ? 1 : 2, (rows[k] ?? [5, 6])[1], rows[k]?.[k] ?? 7, rows[k]?.length ?? 0, (rows[k] || [4])[0], !rows[k]],
      [typeof table[k] === "undefined", names[k] === undefined, empty[k] ?? 7, table.at(k) ?? 7, [NaN][k] ?? 1],
      rows[k]?.reduce((a, b) => a + b) ?? 0,
    ].flat();
  };
  const parameters = { table: [3, 0, -1], rows: [[1, 2], [3, 4]], empty: [] };
  for (const k of [-4, -1, 0, 0.5, 1, 2, 3]) assertEquals(compiled(fn, [k], parameters), native(fn, [k], parameters));
  assertEquals(compiled((k, { table, rows }) => [table[k] + 1, rows[k][0]], [3], parameters), [NaN, NaN]);
});

Deno.test("readFormula() takes and gives complex and nested arrays", () => {
  const fn = (t, { re, im }) => t > 0 ? { re: im, im: re.map((row) => row.map((x) => -x)) } : { im: re };
  const y = { re: [[1, 2], [3, 4]], im: [[5, 6], [7, 8]] }, { shape, complex } = read(fn, [0, y]);
  assertEquals([shape, complex], [[2, 2], true]);
  assertEquals(compiled(fn, [1, y]), [5, 6, 7, 8, -1, -2, -3, -4]);
  assertEquals(compiled(fn, [-1, y]), [0, 0, 0, 0, 1, 2, 3, 4]);
});

Deno.test("readFormula() reads again only for other shapes or other fixed parameters", () => {
  const fn = (t, { n, a }) => Array.from({ length: n }, () => a > 0 ? a * t : 0);
  const first = read(fn, [0], { n: 2, a: 1 });
  assertEquals(first.fixed, ["n"]);
  assert(read(fn, [5], { n: 2, a: -3 }) === first);
  assertEquals(read(fn, [0], { n: 3, a: 1 }).shape, [3]);
});

Deno.test("readFormula() quotes what it cannot read, and names the way out", () => {
  const k = 2;
  for (
    const [fn, ...texts] of [
      [(t, [x]) => -k * x, "uses k", "-k * x", "formula((t, [x], { a, k }) => …), parameters: { a, k }"],
      [(t, y) => y.get(0), "y[0] in place of y.get(0)"],
      [(t, y) => y[3] * 2, "gets undefined", "y[3] * 2\n", "^^^^^^^^"],
      [(t, y, { b }) => b * t, "the parameter b, but `parameters` has only a"],
      [(t, y) => y.join(), 'do not have "join"'],
      [(t) => (console.log(t), t), "console, which formulas do not have"],
      [(t, y, out) => {
        out[0] = t;
      }, "no `out`"],
      [(t) => Math.random() * t, "same value each time"],
      [(t) => Array(Math.floor(t)).fill(0), "changes during the solve"],
      [(t) => t | 0, "Math.trunc"],
      [(t) => t > 0 ? [1] : [1, 2], "one length"],
      [(t) => [[t], [t, t]], "rows of different lengths"],
      [(t) => {
        if (t > 0) return 1;
      }, "returns undefined"],
      [
        (t) => {
          while (t > 1) t /= 2;
          return t;
        },
        "fixed bound",
        "t > 1",
      ],
      [(t) => {
        while (true);
      }, "does not end"],
      [(t) => {
        const f = (x) => x > 1 ? f(x / 2) : x;
        return f(t);
      }, "deep"],
      [(t) => {
        if (t < 0) throw 1;
        return t;
      }, "cannot throw"],
      [(t) => {
        try {
          return t;
        } catch {
          return 0;
        }
      }, "try statement"],
      [(t, y, p, out) => t, "the last is the parameters"],
      [Math.sin, "has no text"],
    ]
  ) for (const text of texts) assertThrows(() => read(fn, [0, [1, 2]], { a: 1 }), TypeError, text);
});

Deno.test("readFormula() notices a function that does not do what its text says", () => {
  const fn = new Function("Math", "return (t) => [t, Math.sin(t)]")({ sin: (x) => 2 * x });
  assertThrows(() => readFormula(formula(fn), { name: "f", values: [1] }), TypeError, "f[1] = 2,");
});

Deno.test("readFormula() does not mistake cancellation for a misreading", () => {
  const fn = (t) => [t ** 7 - Math.exp(7 * Math.log(t)), 1e9 * (Math.sin(t) ** 2 + Math.cos(t) ** 2 - 1)];
  for (let t = 1.1; t < 3; t += 0.1) {
    readFormula(formula(fn), { name: "f", values: [t], parameters: { [t]: 0 } });
  }
});
