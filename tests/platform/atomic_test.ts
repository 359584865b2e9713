// @ts-nocheck: tests are untyped
import { writeAtomically } from "../../lib/platform/atomic.ts";
import { testWithFile } from "../io/support.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";

const isWindows = Deno.build.os === "windows";

testWithFile("writeAtomically() leaves the old file and no litter after a failure", async (path, directory) => {
  await writeAtomically(path, "old");
  function* failing() {
    yield "new";
    throw new RangeError("out of room");
  }
  await assertRejects(() => writeAtomically(path, failing()), RangeError, "out of room");
  assertEquals([await Deno.readTextFile(path), [...Deno.readDirSync(directory)].length], ["old", 1]);
  await assertRejects(() => writeAtomically(`${directory}/no/file`, ""), Deno.errors.NotFound, "directory does not");
  await assertRejects(() => writeAtomically(directory, ""), Error, `Cannot write ${directory}`);
  await assertRejects(() => writeAtomically(`${path}/below`, ""), Error, `Cannot write ${path}/below: `);
});

testWithFile("writeAtomically() writes through a link, and keeps a file's mode", async (path, directory) => {
  await Deno.writeTextFile(path, "old");
  await Deno.symlink(path, `${directory}/link`);
  for (const mode of [0o600, 0o666]) {
    await Deno.chmod(path, mode);
    await writeAtomically(`${directory}/link`, `${mode}`);
    assertEquals([await Deno.readTextFile(path), (await Deno.stat(path)).mode & 0o777], [`${mode}`, mode]);
  }
}, isWindows);

testWithFile("writeAtomically() writes into a pipe, and does not replace it", async (path) => {
  await new Deno.Command("mkfifo", { args: [path] }).output();
  // A pipe that is open at both ends never blocks.
  using pipe = await Deno.open(path, { read: true, write: true });
  await writeAtomically(path, "A");
  assertEquals((await Deno.stat(path)).isFifo, true);
  const bytes = new Uint8Array(2);
  assertEquals([await pipe.read(bytes), bytes[0]], [1, 65]);
}, isWindows || !permitted("run"));
