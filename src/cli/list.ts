import { Option } from "commander";
import { formatBytes } from "../formats/limits.ts";
import type { ApiClient, Query } from "../http/client.ts";
import { KindStatus, ScanReply } from "../http/routes/scan.ts";
import { type ModelItem, ModelPage } from "../http/wire/model_item.ts";
import { chosenKinds, collect, jsonOption, kindOption, positiveInteger } from "./arguments.ts";
import { withLibrary } from "./attach.ts";
import type { DefineCommand, GlobalOptions } from "./context.ts";
import { printJson, printTable } from "./output.ts";

interface ListOptions extends GlobalOptions {
  kind?: string;
  folder?: string;
  tag?: string[];
  baseModel?: string[];
  favorites?: boolean;
  fuzzy?: boolean;
  sort: string;
  reverse?: boolean;
  limit?: number;
  json?: boolean;
}

async function list(
  client: ApiClient,
  search: string[],
  options: ListOptions,
): Promise<({ kind: string } & ModelItem)[]> {
  const query: Query = {
    search: search.join(" "),
    search_tags: true,
    fuzzy_search: options.fuzzy,
    folder: options.folder?.replaceAll("\\", "/").replace(/\/$/, ""),
    tag_include: options.tag,
    tag_logic: "all",
    base_model: options.baseModel,
    favorites_only: options.favorites,
    sort_by: `${options.sort}:${options.reverse ? "desc" : "asc"}`,
  };
  let models: ({ kind: string } & ModelItem)[] = [];
  for (const kind of chosenKinds(options)) {
    const { roots, counts, scanning } = await client.get(`/${kind.id}/status`, KindStatus);
    if (roots.length === 0) continue;
    // The stored index answers, unless there is none yet or it is being written.
    if (scanning || counts.listed === 0) await client.get(`/${kind.id}/scan`, ScanReply);
    const wanted = (options.limit ?? Infinity) - models.length;
    const items = await client.items(`/${kind.id}/list`, ModelPage, query, wanted);
    models = models.concat(items.map((item) => ({ kind: kind.id, ...item })));
  }
  return models;
}

export const listCommand: DefineCommand = (program, context) => {
  program.command("list")
    .description("list the models in the index")
    .argument("[search...]", "text to find in names and tags")
    .addOption(kindOption())
    .option("--folder <folder>", "only this folder of a root, and those below it")
    .option("--tag <tag>", "only models with this tag (may be repeated)", collect)
    .option("--base-model <name>", "only models for this base model (may be repeated)", collect)
    .option("--favorites", "only favourites")
    .option("--fuzzy", "allow for misspellings in the search")
    .addOption(new Option("--sort <key>", "the order").choices(["name", "date", "size", "usage"]).default("name"))
    .option("--reverse", "reverse the order")
    .option("--limit <count>", "at most this many", positiveInteger)
    .addOption(jsonOption())
    .action(async (search: string[], _own, command) => {
      const options: ListOptions = command.optsWithGlobals();
      const models = await withLibrary(context, options, (client) => list(client, search, options));
      if (options.json) return printJson(context.terminal, models);
      printTable(
        context.terminal,
        ["Name", "Type", "Base model", "Size", "Path"],
        models.map((
          item,
        ) => [item.model_name, item.sub_type, item.base_model, formatBytes(item.file_size), item.file_path]),
      );
    });
};
