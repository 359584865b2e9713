// @ts-nocheck: tests are untyped
import { solve } from "@lieflow/lieflow";
import { plainContext } from "../../lib/core/context.ts";
import { interpret } from "../../lib/formula/graph/program.ts";
import { withParameters } from "../../lib/model/definition.ts";
import { assert, assertClose, assertEquals, maxDifference } from "../support/assert.ts";
import { asFormula, closuresFor, PROBLEMS } from "./problems.ts";

const FIRST = { a: 0.7, b: [0.3, -0.4] }, OVERRIDES = { a: 1.1 }, SECOND = { ...FIRST, ...OVERRIDES };

for (const [name, [build, specOf, options = {}, hasProgram = false]] of Object.entries(PROBLEMS)) {
  const withClosures = (parameters) => build(specOf(closuresFor(parameters)));
  const withFormulas = () => build({ ...specOf(asFormula), parameters: FIRST });

  Deno.test(`${name} gives with formulas what it gives with closures, for its own and for other parameters`, () => {
    const problem = withFormulas(), tight = options.steps ? options : { rtol: 1e-10, atol: 1e-12 };
    const [first, second] = [FIRST, SECOND].map((parameters) => solve(withClosures(parameters), tight).final);
    assertClose(solve(problem, { ...tight, parameters: OVERRIDES }).final, second, 1e-7);
    assertClose(solve(problem, tight).final, first, 1e-7);
    assert(maxDifference(first, second) > 1e-4);
    const { readings } = withParameters(problem, OVERRIDES).definition;
    assert(readings.every((reading) => problem.definition.readings.includes(reading)), "It was read again");
    assertEquals(Boolean(problem.program), hasProgram);
  });

  if (!hasProgram) continue;
  Deno.test(`${name} offers its right-hand side as one program, which serves all parameters`, () => {
    const first = withFormulas(), program = first.program(), problem = withParameters(first, OVERRIDES);
    const y = problem.start.data.map((_, i) => 1.5 + Math.sin(3 * i)), wanted = y.slice();
    withClosures(SECOND).field(plainContext())(wanted, 0.3, y);
    assert(problem.program() === program);
    assertClose(interpret(program, [[0.3], y, problem.definition.packed]), Array.from(wanted), 1e-13);
  });
}
