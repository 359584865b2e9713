// @ts-nocheck: tests are untyped
import { LIST, publicApi } from "../tools/public_api.ts";
import { assert } from "./support/assert.ts";
import { permitted } from "./support/permissions.ts";

/** Each line, with the entry point and the export that it belongs to. */
function entries(text) {
  let entry, owner;
  return new Set(
    text.split(/\r?\n/).filter(Boolean).map((line) => {
      if (line.startsWith("# ")) entry = line.slice(2);
      if (line.startsWith(" ")) return `${entry}, ${owner}: ${line.trim()}`;
      owner = line.match(/ (\w+)/)?.[1];
      return `${entry}: ${line}`;
    }),
  );
}

Deno.test("the public API is the committed list", { ignore: !permitted("read", "run") }, async () => {
  const listed = entries(Deno.readTextFileSync(LIST)), actual = entries(await publicApi());
  const gone = [...listed.difference(actual)], added = [...actual.difference(listed)];
  const advice = gone.length > 0
    ? "An export changed or went, but every export is kept for good. If all that worked still does"
    : "There are new exports. If they are meant to stay for good";
  const lines = [...gone.map((line) => `- ${line}`), ...added.map((line) => `+ ${line}`)];
  assert(lines.length === 0, [`${advice}, run \`deno task api\`.`, ...lines].join("\n"));
});
