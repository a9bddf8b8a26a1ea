import { InvalidArgumentError, Option } from "commander";
import { messageOf } from "../../formats/errors.ts";
import { MAIN_KINDS } from "../../formats/kinds.ts";
import { checkTemplate, PLACEHOLDERS } from "../../formats/path_template.ts";
import type { ApiClient } from "../../http/client.ts";
import { OrganizeReply, PlanReply } from "../../http/routes/organize/arrange.ts";
import { MAX_SELECTED } from "../../http/routes/organize/bulk.ts";
import { chosenKinds, collect, folderArgument, jsonOption, kindOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { CliContext, DefineCommand, Terminal } from "../context.ts";
import { printJson, printLines } from "../output.ts";
import { openFolders, scanRequired } from "../scanning.ts";
import { type ChangeOptions, dryRunOption, isComplete, printOutcome } from "./changes.ts";

interface OrganizeOptions extends ChangeOptions {
  kind?: string;
  template?: string;
  rename?: string;
  keepFolders?: boolean;
  exclude?: string[];
  keepBoth?: boolean;
}

function template(text: string): string {
  try {
    checkTemplate(text);
    return text;
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

function printPlan(terminal: Terminal, kind: string, plan: PlanReply): void {
  for (const { file_path, new_file_path, conflict } of plan.moves) {
    printLines(terminal, conflict ? `Stays: ${file_path}: ${conflict}` : `${file_path} → ${new_file_path}`);
  }
  printLines(
    terminal,
    `${kind}: ${plan.move_count} would move, ${plan.conflict_count} cannot, ${plan.unchanged_count} in place, ` +
      `${plan.excluded_count} excluded.`,
  );
}

async function organize(
  client: ApiClient,
  context: CliContext,
  folders: string[],
  options: OrganizeOptions,
): Promise<object[]> {
  const request = {
    folder_template: options.keepFolders ? null : options.template,
    name_template: options.rename,
    extra_exclusion_patterns: options.exclude,
    on_conflict: options.keepBoth ? "keep_both" : "refuse",
  };
  const kinds: object[] = [];
  await openFolders(client, folders);
  // Workflows name VAEs and the like by their path, so those move only when asked for.
  for (const { kind: { id: kind } } of await scanRequired(client, options.kind ? chosenKinds(options) : MAIN_KINDS)) {
    if (options.dryRun) {
      const plan = await client.post(`/${kind}/organize/plan`, PlanReply, { ...request, limit: MAX_SELECTED });
      if (!options.json) printPlan(context.terminal, kind, plan);
      if (plan.conflict_count > 0) context.foundProblems();
      kinds.push({ kind, ...plan });
    } else {
      const reply = await client.post(`/${kind}/auto-organize`, OrganizeReply, request);
      if (!options.json) printOutcome(context.terminal, reply, `${kind} moved`);
      if (!isComplete(reply)) context.foundProblems();
      kinds.push({ kind, ...reply });
      if (reply.status === "cancelled") break;
    }
  }
  return kinds;
}

export const organizeCommand: DefineCommand = (program, context) => {
  program.command("organize").alias("organise")
    .description("move and rename LoRAs, checkpoints and embeddings by templates")
    .addArgument(folderArgument())
    .addOption(kindOption())
    .option("--template <template>", "the folders, in place of the setting: {base_model}/{first_tag}", template)
    .option("--rename <template>", "also rename the files: {model_name} {version_name}", template)
    .addOption(new Option("--keep-folders", "leave each model in its folder").conflicts("template"))
    .option("--exclude <pattern>", "also leave these alone, such as archive/* (may be repeated)", collect)
    .option("--keep-both", "give a name that is taken an ending, instead of leaving the model")
    .addOption(dryRunOption())
    .addOption(jsonOption())
    .addHelpText("after", `\nPlaceholders: ${PLACEHOLDERS.map((name) => `{${name}}`).join(" ")}`)
    .action(async (folders: string[], _own, command) => {
      const options: OrganizeOptions = command.optsWithGlobals();
      const kinds = await withLibrary(context, options, (client) => organize(client, context, folders, options));
      if (options.json) printJson(context.terminal, { dry_run: Boolean(options.dryRun), kinds });
    });
};
