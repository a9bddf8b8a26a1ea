import * as z from "zod";
import type { App } from "../../app.ts";
import { type Api, success } from "../api.ts";
import { filterOf, FilterQuery } from "../wire/list_query.ts";
import { ModelItem, modelItem } from "../wire/model_item.ts";

const models = z.array(ModelItem);

export const DuplicatesReply = success({
  count: z.number(),
  reclaimable_bytes: z.number().describe("The space that is won by keeping one model of each group"),
  duplicates: z.array(z.object({ hash: z.string(), models })),
});
export type DuplicatesReply = z.output<typeof DuplicatesReply>;

export const NameConflictsReply = success({
  count: z.number(),
  conflicts: z.array(z.object({ filename: z.string(), models })),
});
export type NameConflictsReply = z.output<typeof NameConflictsReply>;

export function duplicateRoutes(api: Api, { library, settings }: App): void {
  api.get("/{kind}/find-duplicates", {
    summary: "Groups of models with the same hash",
    query: FilterQuery,
    reply: DuplicatesReply,
  }, async ({ kind, query }) => {
    const groups = await library.duplicates.byContent(filterOf(kind, query));
    const duplicates = groups.map((group) => ({ hash: group[0]!.sha256, models: group.map(modelItem) }));
    const reclaimable_bytes = groups.reduce((sum, group) => sum + group[0]!.size * (group.length - 1), 0);
    return { success: true, count: groups.length, reclaimable_bytes, duplicates };
  });

  api.get("/{kind}/find-filename-conflicts", {
    summary: "Groups of models with the same file name, which the short LoRA syntax cannot tell apart",
    reply: NameConflictsReply,
  }, async ({ kind }) => {
    const groups = settings.values.lora_syntax_format === "full" ? [] : await library.duplicates.byName({ kind });
    const conflicts = groups.map((group) => ({ filename: group[0]!.stem, models: group.map(modelItem) }));
    return { success: true, count: groups.length, conflicts };
  });
}
