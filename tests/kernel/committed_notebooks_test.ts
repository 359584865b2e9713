// @ts-nocheck: tests are untyped
import { join } from "node:path";
import { joinLines } from "../../kernel/notebook/format.ts";
import { parsePercent } from "../../kernel/notebook/percent.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { notebookNames, ROOT } from "./support.ts";

const MOST_BYTES = 700_000;
const MACHINE_PATH = /file:\/\/|(?<![\w.+/])\/(home|root|tmp|Users|usr|var)\/|\b[A-Z]:\\\\\w/;

Deno.test("each committed .ipynb is a whole, clean run of its .ts", { ignore: !permitted("read") }, async (test) => {
  for (const name of new Set([...notebookNames(".ts"), ...notebookNames(".ipynb")])) {
    await test.step(name, () => {
      const read = (extension) => Deno.readTextFileSync(join(ROOT, "notebooks", name + extension));
      const text = read(".ipynb");
      const { cells } = JSON.parse(text);
      const sources = (list) => list.map((cell) => [cell.cell_type, cell.metadata, joinLines(cell.source)]);
      const stale = `out of step: deno task cli run notebooks/${name}.ts`;
      assertEquals(sources(cells), sources(parsePercent(read(".ts")).cells), stale);

      const code = cells.filter((cell) => cell.cell_type === "code");
      assertEquals(code.map((cell) => cell.execution_count), code.map((_, index) => index + 1), "not fully executed");
      assertEquals(code.flatMap((cell) => cell.outputs).filter((output) => output.output_type === "error"), []);
      assertEquals(text.match(MACHINE_PATH)?.[0], undefined);
      assert(!text.includes(ROOT), "it holds the path of the checkout");
      const bytes = new TextEncoder().encode(text).length;
      assert(bytes <= MOST_BYTES, `it has ${bytes} bytes, above ${MOST_BYTES}`);
    });
  }
});
