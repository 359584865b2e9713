import { type Command, readArguments } from "../command.ts";
import { installKernel } from "../jupyter/kernelspec.ts";

export const command: Command = {
  usage: "",
  description: `
Registers the Jupyter kernel "Lieflow (Deno)" for this user, or in JUPYTER_DATA_DIR if that is set.
In its cells and their workers, "@lieflow/lieflow" and its subpaths can be imported from any folder.
The kernel uses this copy of Lieflow and this Deno: install again after moving either.
A Deno that is called through a symbolic link may be upgraded behind it.
To remove it: jupyter kernelspec remove lieflow`,

  async run(args) {
    readArguments(args, {});
    await installKernel();
    return 0;
  },
};
