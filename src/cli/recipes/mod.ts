import { jsonOption } from "../arguments.ts";
import type { DefineCommand } from "../context.ts";
import { importCommand } from "./import.ts";
import { needsCommand } from "./needs.ts";

const inspectCommand: DefineCommand = (program, context) => {
  program.command("inspect")
    .description("show the prompt, settings and models that generated images hold")
    .argument("<image...>", "PNG, JPEG, WebP or GIF files")
    .addOption(jsonOption())
    .action(async (files: string[], options: { json?: boolean }) => {
      // The parsers are loaded only here, so that they do not slow the start of a server.
      const { inspectFiles } = await import("./inspect.ts");
      await inspectFiles(files, options.json ?? false, context);
    });
};

export const RECIPE_COMMANDS: readonly DefineCommand[] = [inspectCommand, needsCommand, importCommand];
