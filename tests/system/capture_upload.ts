// @ts-nocheck: tests are untyped
/** A script that runs `deno publish` against a mock of JSR's API, and writes the upload to the file that it is given. */

// A published version is there for good, so nothing is sent where it could leave this machine.
const networks = Deno.networkInterfaces().map(({ name }) => name);
if (networks.some((name) => name !== "lo")) throw new Error(`Cannot publish to the mock: there is ${networks}`);

let uploaded = false;

const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
  const { pathname } = new URL(request.url);
  if (request.method === "POST" && pathname.includes("/versions/")) {
    await Deno.writeFile(Deno.args[0], await request.bytes());
    uploaded = true;
    return Response.json({ id: "1", status: "success", error: null });
  }
  // The scope and the package exist, and this version does not.
  if (/^\/api\/scopes\/[^/]+(\/packages\/[^/]+)?$/.test(pathname)) return Response.json({});
  return Response.json({ code: "packageVersionNotFound", message: pathname }, { status: 404 });
});

const { success } = await new Deno.Command(Deno.execPath(), {
  // `deno task check` does the type checks.
  args: ["publish", "--token", "mock", "--allow-dirty", "--no-check", "--no-provenance"],
  env: { JSR_URL: `http://127.0.0.1:${server.addr.port}/`, DENO_NO_UPDATE_CHECK: "1" },
}).spawn().status;
await server.shutdown();
Deno.exit(success && uploaded ? 0 : 1);
