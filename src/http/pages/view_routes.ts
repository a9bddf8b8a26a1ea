/** What the pages need and upstream's routes do not tell. */
import { setTimeout as letOthersIn } from "node:timers/promises";
import * as z from "zod";
import type { KindSummary } from "../../../templates/shell/boot.ts";
import type { App } from "../../app.ts";
import { AppError } from "../../formats/errors.ts";
import { type Kind, KINDS } from "../../formats/kinds.ts";
import * as lenient from "../../formats/lenient.ts";
import { isVideo } from "../../formats/media.ts";
import { below } from "../../formats/paths.ts";
import type { Model } from "../../library/model.ts";
import { readMetadata } from "../../library/model_metadata.ts";
import { type Api, check, success } from "../api.ts";
import { integer, many } from "../params.ts";
import { filterOf, FilterQuery, ListQuery, searchOf, sortOf } from "../wire/list_query.ts";
import { ModelItem, modelItem } from "../wire/model_item.ts";

const LOADED_AT_ONCE = 2000;
const EVERY_MODEL = 1_000_000_000;

const ById = z.object({ id: integer(0, 0, Number.MAX_SAFE_INTEGER) });
const Descriptions = z.object({ of_model: z.string(), of_version: z.string() });
export type Descriptions = z.output<typeof Descriptions>;

export function kindSummaries({ library }: App): KindSummary[] {
  return KINDS.map((kind) => {
    const { id, singular, title } = kind;
    return { id, singular, title, has_folders: library.roots.of(kind).length > 0 };
  });
}

export function viewRoutes(api: Api, app: App): void {
  const { models, listing, facets } = app.library;
  const withId = async (kind: Kind, id: number): Promise<Model> => {
    const model = await models.byId(id);
    if (model?.kind !== kind) throw new AppError("not_found", `There is no ${kind.singular} with the id ${id}.`);
    return model;
  };

  api.get("/view/kinds", {
    summary: "The kinds of model, and whether the library has folders for each",
    reply: success({
      kinds: z.array(z.object({ id: z.string(), singular: z.string(), title: z.string(), has_folders: z.boolean() })),
    }),
  }, () => ({ success: true, kinds: kindSummaries(app) }));

  api.get("/{kind}/item", {
    summary: "One model, by its id",
    query: ById,
    reply: ModelItem,
  }, async ({ kind, query }) => modelItem(await withId(kind, query.id)));

  api.get("/{kind}/descriptions", {
    summary: "A model's descriptions, as sanitised HTML",
    query: ById,
    reply: Descriptions,
  }, async ({ kind, query }) => {
    const { description, civitai } = await readMetadata(await withId(kind, query.id));
    return { of_model: description, of_version: lenient.text.parse(civitai.description) ?? "" };
  });

  api.get("/{kind}/preview-meta", {
    summary: "How a model's preview was made, if the picture says so, in the terms of Civitai's records",
    query: ById,
    reply: z.object({ meta: z.unknown() }),
  }, async ({ kind, query }) => {
    const { root, preview } = await withId(kind, query.id);
    if (!preview || isVideo(preview.path)) return { meta: null };
    // A preview that cannot be read is shown as such, and needs no second error.
    const reading = await app.workers.pictures.run("examinePicture", { name: below(root.path, preview.path) })
      .catch(() => undefined);
    const { size, checkpoint, loras: _, ...sameNames } = reading?.generation ?? {};
    return { meta: reading?.generation ? { ...sameNames, Size: size, Model: checkpoint?.name } : null };
  });

  api.get("/{kind}/folder-counts", {
    summary: "How many models lie directly in each folder",
    query: FilterQuery,
    reply: success({ folders: z.array(z.object({ value: z.string(), count: z.number() })).readonly() }),
  }, async ({ kind, query }) => ({ success: true, folders: await facets.of("folder", filterOf(kind, query)) }));

  api.get("/{kind}/filter-counts", {
    summary: "How many models the list would hold with each `with=<parameter>=<value>` added to its filters",
    query: z.looseObject({ with: many }),
    reply: success({ counts: z.record(z.string(), z.number()) }),
  }, async ({ kind, query }) => {
    const counts: [string, number][] = [];
    for (const added of query.with) {
      const narrowed = check(FilterQuery, { ...query, ...Object.fromEntries(new URLSearchParams(added)) });
      counts.push([added, await facets.total(filterOf(kind, narrowed))]);
    }
    return { success: true, counts: Object.fromEntries(counts) };
  });

  api.post("/{kind}/list-paths", {
    summary: "The id and path of each model in the list, in a stretch of it, or among some ids",
    query: ListQuery.omit({ page: true, page_size: true }).extend({
      shelf: z.enum(["excluded", "missing"]).optional(),
    }),
    body: z.object({
      offset: z.int().min(0).default(0),
      limit: z.int().min(1).default(EVERY_MODEL),
      ids: z.array(z.int()).optional(),
    }),
    reply: success({ models: z.array(z.tuple([z.number(), z.string()])) }),
  }, async ({ kind, query, body }) => {
    const { shelf } = query, among = body.ids && new Set(body.ids);
    const filter = shelf ? { kind, shelf, search: searchOf(query), withMature: true } : filterOf(kind, query);
    const ids = (await listing.ids(filter, sortOf(query.sort_by), body)).ids.filter((id) => among?.has(id) ?? true);
    const found: [number, string][] = [];
    for (let at = 0; at < ids.length; at += LOADED_AT_ONCE) {
      for (const { id, path } of await models.byIds(ids.slice(at, at + LOADED_AT_ONCE))) found.push([id, path]);
      await letOthersIn();
    }
    return { success: true, models: found };
  });
}
