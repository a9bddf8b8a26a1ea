import * as z from "zod";
import type { App } from "../../app.ts";
import { architectureTitle } from "../../formats/identify/architectures.ts";
import { CHECKPOINTS, type Kind, LORAS } from "../../formats/kinds.ts";
import { CJK_INITIAL } from "../../formats/text.ts";
import { folderTree } from "../../library/query/facets.ts";
import { type ModelFilter, NO_ARCHITECTURE } from "../../library/query/filter.ts";
import { type Api, success } from "../api.ts";
import { integer, required, searchText } from "../params.ts";
import { filterOf, FilterQuery } from "../wire/list_query.ts";

const DEFAULT_LIMIT = 20;
const INITIALS = ["#", ..."ABCDEFGHIJKLMNOPQRSTUVWXYZ", "@", CJK_INITIAL];

/** As upstream has it: 0 means all, and too many means the default. */
function limitUpTo(most: number): z.ZodType<number, unknown> {
  return integer(DEFAULT_LIMIT, 0).transform((limit) => limit > most ? DEFAULT_LIMIT : limit || Infinity);
}

const TagCounts = success({ tags: z.array(z.object({ tag: z.string(), count: z.number() })) });
const Tree = success({ tree: z.record(z.string(), z.unknown()) });
const RootPaths = success({ roots: z.array(z.string()) });

/** Each count may be narrowed by the filters of the list. */
export function facetRoutes(api: Api, { library: { facets, roots } }: App): void {
  const tagCounts = async (
    filter: ModelFilter,
    limit: number,
    containing = "",
  ): Promise<z.input<typeof TagCounts>> => ({
    success: true,
    tags: (await facets.tags(filter, { containing, limit })).map(({ value, count }) => ({ tag: value, count })),
  });
  const tree = async (kind: Kind): Promise<z.input<typeof Tree>> => ({
    success: true,
    tree: folderTree(await facets.folders({ kind })),
  });

  api.get("/{kind}/top-tags", {
    summary: "The most used tags",
    query: FilterQuery.extend({ limit: limitUpTo(200) }),
    reply: TagCounts,
  }, ({ kind, query }) => tagCounts(filterOf(kind, query), query.limit));

  api.get("/{kind}/search-tags", {
    summary: "The tags that hold some text",
    query: FilterQuery.extend({ q: searchText.default(""), limit: limitUpTo(200) }),
    reply: TagCounts,
  }, ({ kind, query }) => tagCounts(filterOf(kind, query), query.limit, query.q));

  api.get("/{kind}/base-models", {
    summary: "The most used base models",
    query: FilterQuery.extend({ limit: limitUpTo(100) }),
    reply: success({ base_models: z.array(z.object({ name: z.string(), count: z.number() })) }),
  }, async ({ kind, query }) => {
    const found = (await facets.of("base_model", filterOf(kind, query))).slice(0, query.limit);
    return { success: true, base_models: found.map(({ value, count }) => ({ name: value, count })) };
  });

  api.get("/{kind}/architectures", {
    summary: "The architectures in use",
    query: FilterQuery,
    reply: success({ architectures: z.array(z.object({ id: z.string(), title: z.string(), count: z.number() })) }),
  }, async ({ kind, query }) => ({
    success: true,
    architectures: (await facets.of("architecture", filterOf(kind, query))).map(({ value, count }) => ({
      id: value || NO_ARCHITECTURE,
      title: architectureTitle({ architecture: value }) || "Unknown",
      count,
    })),
  }));

  api.get("/{kind}/model-types", {
    summary: "The sub-types in use",
    query: FilterQuery.extend({ limit: limitUpTo(100) }),
    reply: success({ model_types: z.array(z.object({ type: z.string(), count: z.number() })) }),
  }, async ({ kind, query }) => {
    const found = (await facets.of("sub_type", filterOf(kind, query))).slice(0, query.limit);
    return { success: true, model_types: found.map(({ value, count }) => ({ type: value, count })) };
  });

  api.get("/loras/letter-counts", {
    summary: "How many LoRAs begin with each letter",
    reply: success({ letter_counts: z.record(z.string(), z.number()) }),
  }, async () => {
    const counts = (await facets.of("initial", { kind: LORAS })).map(({ value, count }) => [value, count]);
    return { success: true, letter_counts: Object.fromEntries([...INITIALS.map((letter) => [letter, 0]), ...counts]) };
  });

  api.get("/{kind}/folders", {
    summary: "The folders that hold models",
    reply: z.object({ folders: z.array(z.string()) }),
  }, async ({ kind }) => ({ folders: await facets.folders({ kind }) }));

  api.get(
    "/{kind}/unified-folder-tree",
    { summary: "The folders of all roots, nested", reply: Tree },
    ({ kind }) => tree(kind),
  );

  api.get("/{kind}/folder-tree", {
    summary: "The same tree, given any one root",
    query: z.object({ model_root: required }),
    reply: Tree,
  }, ({ kind, query }) => tree(roots.locate(query.model_root, kind).root.kind));

  api.get("/{kind}/roots", { summary: "The root folders", reply: RootPaths }, ({ kind }) => ({
    success: true,
    roots: roots.of(kind).map(({ path }) => path),
  }));

  for (const folderKey of CHECKPOINTS.folders) {
    api.get(
      `/checkpoints/${folderKey.key}_roots`,
      { summary: `The ${folderKey.key} root folders`, reply: RootPaths },
      () => ({
        success: true,
        roots: roots.all().filter((root) => root.folderKey === folderKey).map(({ path }) => path),
      }),
    );
  }
}
