// @ts-nocheck: tests are untyped
/** A stand-in for JSR on loopback, which holds this package alone. Deno uses it when `JSR_URL` names it. */
import { createHash } from "node:crypto";
import { join } from "node:path";
import manifest from "../../deno.json" with { type: "json" };
import { ROOT } from "../kernel/support.ts";

const MEDIA = { ts: "text/typescript", js: "text/javascript", json: "application/json", wasm: "application/wasm" };

/** A published module has no import map, so `deno publish` writes out the npm packages that it names. */
function unfurled(source) {
  return source.replace(
    /(\bfrom |\bimport[ (]|\.resolve\(|@ts-types=)"((?:@[\w.-]+\/)?[\w.-]+)([^"]*)"/g,
    (all, before, name, rest) => manifest.imports[name] ? `${before}"${manifest.imports[name]}${rest}"` : all,
  );
}

/** Serves the files at `paths`, relative to the checkout. Bind it with `await using`. */
export function registryOf(paths) {
  const { name, version, exports } = manifest, pages = new Map(), listing = {};
  for (const path of paths) {
    const file = join(ROOT, path);
    const bytes = path.endsWith(".ts")
      ? new TextEncoder().encode(unfurled(Deno.readTextFileSync(file)))
      : Deno.readFileSync(file);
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
