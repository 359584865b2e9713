// @ts-nocheck: tests are untyped
/**
 * A stand-in for JSR on loopback, which holds this package alone. Deno uses it when `JSR_URL` names it.
 * It serves the very files that `deno publish` uploads, whose imports differ from those of the checkout.
 */
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import manifest from "../../deno.json" with { type: "json" };
import { folderWith, ROOT } from "../kernel/support.ts";
import { run } from "./project.ts";

const MEDIA = { ts: "text/typescript", js: "text/javascript", json: "application/json" };

/** The files that `deno publish` uploads, by their paths. It runs in a network namespace that has only a loopback. */
export async function publish() {
  using folder = folderWith();
  // Publishing reads the npm packages, and can download none in there.
  await run("deno", ["cache", ...Object.values(manifest.exports)], { cwd: ROOT });
  const script = fileURLToPath(new URL("capture_upload.ts", import.meta.url));
  const capture = [Deno.execPath(), "run", "-A", script, folder.path("upload.tgz")];
  await run("unshare", ["--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh", ...capture], { cwd: ROOT });
  Deno.mkdirSync(folder.path("files"));
  await run("tar", ["-xzf", "upload.tgz", "-C", "files"], { cwd: folder.path() });
  const paths = readdirSync(folder.path("files"), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.map((path) => [relative(folder.path("files"), path), Deno.readFileSync(path)]));
}

/** Serves what `publish` gave. Bind it with `await using`. */
export function registryOf(files) {
  const { name, version, exports } = manifest, pages = new Map(), listing = {};
  for (const [path, bytes] of files) {
    pages.set(`/${name}/${version}/${path}`, bytes);
    listing[`/${path}`] = {
      size: bytes.length,
      checksum: `sha256-${createHash("sha256").update(bytes).digest("hex")}`,
    };
  }
  pages.set(`/${name}/meta.json`, JSON.stringify({ latest: version, versions: { [version]: {} } }));
  pages.set(`/${name}/${version}_meta.json`, JSON.stringify({ manifest: listing, exports }));

  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const { pathname } = new URL(request.url), type = MEDIA[pathname.split(".").at(-1)] ?? "text/plain";
    return new Response(pages.get(pathname), {
      status: pages.has(pathname) ? 200 : 404,
      headers: { "content-type": type },
    });
  });
  return { url: `http://127.0.0.1:${server.addr.port}/`, [Symbol.asyncDispose]: () => server.shutdown() };
}
