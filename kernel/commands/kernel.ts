import { type Command, interruptible, readArguments, UsageError } from "../command.ts";
import { serveJupyter } from "../jupyter/bridge.ts";
import type { Connection } from "../jupyter/message.ts";
import { watchParent } from "../jupyter/parent.ts";

export const command: Command = {
  usage: "CONNECTION_FILE",
  description: `Starts the installed kernel. Jupyter calls this; you need not.`,

  async run(args) {
    const [file] = readArguments(args, {}, 1).operands;
    if (!file) throw new UsageError("Cannot start the kernel: name the connection file that Jupyter wrote");
    const connection: Connection = JSON.parse(await Deno.readTextFile(file));
    const { transport, signature_scheme: scheme } = connection;
    if (transport !== "tcp" || scheme !== "hmac-sha256") {
      throw new Error(`Cannot start the kernel: ${file} asks for ${transport} and ${scheme}, not tcp and hmac-sha256`);
    }
    using parent = watchParent();
    await interruptible((signal) => serveJupyter(connection, Deno.cwd(), AbortSignal.any([signal, parent.signal])));
    return 0;
  },
};
