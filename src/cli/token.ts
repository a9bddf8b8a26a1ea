import { findDataFolder } from "../config/data_folder.ts";
import { AccessToken } from "../config/secrets.ts";
import type { DefineCommand, GlobalOptions } from "./context.ts";

export const tokenCommand: DefineCommand = (program, { host, terminal }) => {
  program.command("token")
    .description("print the access token that other machines need")
    .option("--renew", "replace it, which logs every client out")
    .action(async (_own, command) => {
      const options: GlobalOptions & { renew?: boolean } = command.optsWithGlobals();
      const data = await findDataFolder(host, options);
      await Deno.mkdir(data.path, { recursive: true });
      const token = new AccessToken(host, data.path);
      terminal.out(`${options.renew ? await token.renew() : await token.value()}\n`);
    });
};
