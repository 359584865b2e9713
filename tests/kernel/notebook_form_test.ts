// @ts-nocheck: tests are untyped
import { join } from "node:path";
import { parsePercent } from "../../kernel/notebook/percent.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { notebookNames, ROOT } from "./support.ts";

const SWITCH = 'const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";';
const MOST_LINES = { open: 25, folded: 30 };
/** The notebooks from this number on follow no paper. */
const PAPERS = 23;

const isFolded = (cell) => cell.metadata.jupyter?.source_hidden === true;
const firstLines = (cells) => cells.map(({ source }) => source.split("\n")[0]);

Deno.test("each notebook has the form of a lecture", { ignore: !permitted("read") }, async (test) => {
  for (const name of notebookNames(".ts")) {
    await test.step(name, () => {
      const read = (extension) => Deno.readTextFileSync(join(ROOT, "notebooks", name + extension));
      const { cells } = parsePercent(read(".ts")), code = cells.filter((cell) => cell.cell_type === "code");
      const isLong = (cell) => cell.source.split("\n").length > MOST_LINES[isFolded(cell) ? "folded" : "open"];
      assertEquals(firstLines(code.filter(isLong)), [], "cells are too long");
      const showsChecks = (cell) => !isFolded(cell) && /\bchecks\.\w+\(/.test(cell.source);
      assertEquals(firstLines(code.filter(showsChecks)), [], "checks stand in open cells");
      assertEquals(
        firstLines(code.filter(isFolded)).filter((line) => !line.startsWith("//")),
        [],
        "folds lack a title",
      );
      assert(!read(".ipynb").includes("not stated"), "a check does not state its source");
      if (parseInt(name) >= PAPERS) return;
      assert(code[0].source.includes(SWITCH), "the first code cell lacks the switch");
      assert(/^## Coverage\n[^]*- \*\*(Full|Reduced|Substituted|Absent): /.test(cells.at(-1).source), "no Coverage");
    });
  }
});
