// @ts-nocheck: tests are untyped
import { useCompiler } from "../../lib/native/mod.ts";
import { tierOpening } from "../../lib/platform/tier.ts";
import { buildLibrary, openToolchain } from "../../lib/platform/toolchain.ts";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";
import { librariesIn, nativeTest, scriptedCompiler } from "./support.ts";

const SOURCE = "int answer(void) { return 42; }";
const urlOf = (path) => JSON.stringify(import.meta.resolve(`../../lib/${path}`));

async function runScript(folder, flags, text) {
  const script = `${folder}/${crypto.randomUUID()}.js`, config = new URL("../../deno.json", import.meta.url).pathname;
  Deno.writeTextFileSync(script, text);
  const args = ["run", "--no-prompt", "--config", config, ...flags, script];
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  return new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
}

nativeTest("useCompiler() names what is missing, and then changes nothing", async (cache) => {
  assertThrows(() => useCompiler({ cache, path: `${cache}/none` }), Error, "not found). Install one");
  const compiler = scriptedCompiler(cache, "broken", "echo out of order >&2; exit 1");
  assertThrows(() => useCompiler({ cache, path: compiler }), Error, "out of order");
  assertThrows(() => useCompiler({ path: 3 }), TypeError, "must be a path");
  assertEquals(tierOpening(), undefined);
  const text = `import { useCompiler } from ${urlOf("native/mod.ts")}; useCompiler(${JSON.stringify({ cache })});`;
  assert(/lacks a permission \(Requires run access.*--allow-run/.test(await runScript(cache, [], text)));
});

nativeTest("a cache that others could change is refused", (folder) => {
  const cache = `${folder}/above/cache`;
  openToolchain({ cache });
  assertEquals(Deno.statSync(cache).mode & 0o777, 0o700);
  for (const [path, mode] of [[cache, 0o770], [cache, 0o1777], [`${folder}/above`, 0o777]]) {
    Deno.chmodSync(path, mode);
    assertThrows(() => useCompiler({ cache }), Error, "other users can write to");
    Deno.chmodSync(path, 0o700);
  }
  if (Deno.uid() !== 0) return;
  Deno.chownSync(cache, 12345, null);
  assertThrows(() => useCompiler({ cache }), Error, "belongs to another user");
});

nativeTest(
  "the cache builds a source once, mends a damaged library, and serves two processes at once",
  async (folder) => {
    const compiler = scriptedCompiler(folder, "counting", `printf . >> ${folder}/calls; exec cc "$@"`);
    const cache = `${folder}/a b;'$c`, toolchain = openToolchain({ compiler, cache });
    const builds = () => Deno.statSync(`${folder}/calls`).size - 1, path = buildLibrary(toolchain, SOURCE);
    assertEquals([buildLibrary(toolchain, SOURCE), builds()], [path, 1]);
    Deno.truncateSync(path, 100);
    assertEquals([buildLibrary(toolchain, SOURCE), builds()], [path, 2]);
    buildLibrary({ ...toolchain, macros: "another processor" }, SOURCE);
    assertEquals(builds(), 3);
    assertThrows(() => buildLibrary(toolchain, "not C"), Error, "failed");

    for (const name of librariesIn(cache)) Deno.removeSync(`${cache}/${name}`);
    const slow = scriptedCompiler(folder, "slow", 'sleep 0.3; exec cc "$@"');
    const text = `import { buildLibrary } from ${urlOf("platform/toolchain.ts")};
    const path = buildLibrary(${JSON.stringify({ ...toolchain, compiler: slow })}, ${JSON.stringify(SOURCE)});
    console.log(String(Deno.dlopen(path, { answer: { parameters: [], result: "i32" } }).symbols.answer()));`;
    assertEquals(await Promise.all([0, 1].map(() => runScript(folder, ["-A"], text))), ["42\n", "42\n"]);
    assert([...Deno.readDirSync(cache)].every(({ isFile }) => isFile));
  },
);
