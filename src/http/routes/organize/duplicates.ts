import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { type Kind, LORAS } from "../../../formats/kinds.ts";
import { fold } from "../../../formats/text.ts";
import { runBatch } from "../../../library/organize/batch.ts";
import { alternativeNames } from "../../../library/organize/placement.ts";
import { type Api, success } from "../../api.ts";
import { required } from "../../params.ts";
import { BulkReply, bulkReply, changeEach, ids, MAX_SELECTED, paths } from "./bulk.ts";

const Group = z.object({ keep: required, remove: paths });
type Group = z.output<typeof Group>;

export const ResolveReply = BulkReply.extend({
  reclaimed_bytes: z.number().describe("Free at once with hard links, and otherwise once the trash is emptied"),
});

async function suggestedGroups({ library }: App, kind: Kind): Promise<Group[]> {
  const groups = await library.duplicates.byContent({ kind });
  return groups.map(([keeper, ...copies]) => ({ keep: keeper!.path, remove: copies.map(({ path }) => path) }));
}

export function deduplicationRoutes(api: Api, app: App): void {
  const { library: { models, duplicates }, organizer: { deduplicator, history, mover } } = app;

  api.post("/{kind}/verify-duplicates", {
    summary: "Read the bytes of these models, and say whether they are all the same",
    body: z.object({ file_paths: paths.min(1) }),
    reply: success({
      verified_as_duplicates: z.boolean(),
      mismatched_files: z.array(z.string()),
      new_hash_map: z.record(z.string(), z.string()),
    }),
  }, async ({ kind, body }) => {
    const given = await Promise.all(body.file_paths.map((path) => models.at(path, kind)));
    const hashes = new Map<string, string>();
    const batch = await runBatch(
      app,
      { type: "verify", scope: kind.id, total: given.length },
      () =>
        given.map((model) => ({
          path: model.path,
          run: async (signal) => void hashes.set(model.path, (await deduplicator.verified(model, signal)).sha256),
        })),
    );
    const failed = batch.results.find(({ reason }) => reason);
    if (failed || batch.cancelled) throw new AppError("conflict", failed?.reason ?? "The check was cancelled.");
    const found = [...hashes.values()];
    const expected = given.map(({ sha256 }) => sha256).find((claimed) => found.includes(claimed)) ?? found[0];
    const mismatched_files = [...hashes.keys()].filter((path) => hashes.get(path) !== expected);
    const verdict = { verified_as_duplicates: mismatched_files.length === 0, mismatched_files };
    return { success: true, ...verdict, new_hash_map: Object.fromEntries(hashes) };
  });

  api.post("/{kind}/resolve-duplicates", {
    summary: "Check the bytes of copies, then merge their notes into the one that stays and delete them, or link them",
    body: z.object({
      groups: z.array(Group).max(MAX_SELECTED).optional(),
      all: z.boolean().default(false).describe("Every group of find-duplicates, keeping the first of each"),
      mode: z.enum(["trash", "hardlink"]).default("trash"),
    }).refine(({ groups, all }) => Boolean(groups) !== all, "give either groups or all: true"),
    reply: ResolveReply,
  }, async ({ kind, body }) => {
    const groups = body.groups ?? await suggestedGroups(app, kind);
    const operation = history.begin("deduplicate", kind.id);
    let reclaimed_bytes = 0;
    const tasks = groups.flatMap(({ keep, remove }) =>
      remove.map((path) => ({
        path,
        run: async (signal: AbortSignal): Promise<void> => {
          const [copy, keeper] = [await models.at(path, kind), await models.at(keep, kind)];
          reclaimed_bytes += await deduplicator.remove(copy, keeper, { mode: body.mode, operation, signal });
        },
      }))
    );
    const batch = await runBatch(app, { type: "deduplicate", scope: kind.id, total: tasks.length }, () => tasks);
    return { ...bulkReply(batch, operation), reclaimed_bytes };
  });

  api.post("/doctor/resolve-filename-conflicts", {
    summary: "Of LoRAs with one name, give all but the first an ending from their hash",
    body: z.object({ ids: ids.optional().describe("Rename only these") }),
    reply: BulkReply,
  }, async ({ body }) => {
    const groups = await duplicates.byName({ kind: LORAS, withMature: true });
    const later = new Set(groups.flatMap((group) => group.slice(1).map(({ id }) => id)));
    const selection = { ids: [...later.intersection(new Set(body.ids ?? later))], except_ids: [] };
    return await changeEach(app, { kind: LORAS, type: "rename", selection }, async (model, operation) => {
      for (const file of alternativeNames(model.file, model.sha256)) {
        if ((await models.named(LORAS, file)).some((other) => fold(other.file) === fold(file))) continue;
        const to = { root: model.root, folder: model.folder, file };
        return { newPath: (await mover.move(model, to, operation)).model.path };
      }
    });
  });
}
