// @ts-nocheck: tests are untyped
import { MatrixAlgebra } from "../../lib/linalg/expm/matrix_algebra.ts";
import { Workspace } from "../../lib/wasm/workspace.ts";
import { MatrixInverseDexp } from "../../lib/lie/algebra/dexpinv.ts";
import { magnusRule } from "../../lib/lie/magnus/exponents.ts";
import { compile, interpret } from "../../lib/lie/algebra/formula_runner.ts";
import { emptyStats } from "../../lib/core/stats.ts";
import { assertClose } from "../support/assert.ts";
import { seeded } from "../support/random.ts";

Deno.test("compiled formulas equal interpreted ones, on general and on skew matrices", () => {
  const random = seeded(3);
  for (const [n, complex] of [[1, false], [2, false], [3, false], [1, true], [2, true]]) {
    const algebra = new MatrixAlgebra(n, complex, new Workspace("collected"));
    const general = () => algebra.element().map(random);
    const skew = () => {
      const a = general(), mirror = (at) => at - at % (n * n) + at % n * n + Math.floor(at % (n * n) / n);
      return a.map((x, at) => at < n * n ? x - a[mirror(at)] : x + a[mirror(at)]);
    };
    for (const [order, draw] of [2, 4, 6, 8].flatMap((order) => [[order, general], [order, skew]])) {
      const { nodes, estimated } = magnusRule(order), samples = nodes.map(draw);
      const [fast, plain] = [compile, interpret].map((build) => {
        const { stages, results } = build(estimated, algebra, samples);
        stages[0](0.3);
        return results[0];
      });
      assertClose(fast, plain, 1e-13);
    }
  }
});

Deno.test("a compiled formula notices when its inputs cease to be skew", () => {
  const algebra = new MatrixAlgebra(2, false, new Workspace("collected")), { nodes, estimated } = magnusRule(4);
  const samples = nodes.map((node) => Float64Array.of(0, 1 + node, -1 - node, 0));
  const programs = [compile, interpret].map((build) => build(estimated, algebra, samples));
  for (const corner of [0, 0.5]) {
    samples[1][3] = corner;
    for (const { stages } of programs) stages[0](0.3);
    assertClose(programs[0].results[0], programs[1].results[0], 1e-15);
  }
});

Deno.test("the cross products of dexp⁻¹ on so(3) equal the series of commutators", () => {
  const skew = (x, y, z) => Float64Array.of(0, -z, y, z, 0, -x, -y, x, 0);
  for (const depth of [2, 4, 8]) {
    const dexpinv = new MatrixInverseDexp(new MatrixAlgebra(3, false, new Workspace("collected")), depth, emptyStats());
    const [fast, plain] = [0, 1e-300].map((flaw) => {
      const out = new Float64Array(9);
      dexpinv.v.set(skew(1, 2, -1).with(0, flaw));
      dexpinv.write(out, skew(0.7, -0.4, 1.1));
      return out;
    });
    assertClose(fast, plain, 2e-15);
  }
});
