import * as z from "zod";
import type { App } from "../../../app.ts";
import { compareFolded } from "../../../formats/text.ts";
import { folderTree } from "../../../library/query/facets.ts";
import { type Api, success } from "../../api.ts";
import { flag, integer, searchText } from "../../params.ts";

const limit = integer(20, 0).transform((most) => most || Infinity);
const TagCounts = success({ tags: z.array(z.object({ tag: z.string(), count: z.number() })) });

export const RecipeStatus = success({
  root: z.string().nullable(),
  offline: z.boolean(),
  scanning: z.boolean(),
  total: z.number(),
  folders: z.array(z.object({ folder: z.string(), count: z.number() })),
  obstacles: z.array(z.object({ path: z.string(), message: z.string() })).describe("Files that could not be read"),
});
export type RecipeStatus = z.output<typeof RecipeStatus>;

export function facetRoutes(api: Api, { recipes: { listing, index, folder } }: App): void {
  const folders = async (): Promise<string[]> =>
    (await listing.facet("folder")).map(({ value }) => value).sort(compareFolded);
  const status = async (): Promise<z.input<typeof RecipeStatus>> => ({
    success: true,
    root: folder.path ?? null,
    offline: await folder.isOffline(),
    scanning: index.isScanning,
    total: await listing.count({}),
    folders: (await listing.facet("folder")).map(({ value, count }) => ({ folder: value, count })),
    obstacles: await index.obstacles(),
  });

  for (const [name, summary] of [["top-tags", "The most used tags"], ["search-tags", "The tags that hold some text"]]) {
    api.get(`/recipes/${name}`, {
      summary: `${summary}, among recipes`,
      query: z.object({ q: searchText.default(""), limit }),
      reply: TagCounts,
    }, async ({ query }) => ({
      success: true,
      tags: (await listing.tags(query.q)).slice(0, query.limit).map(({ value, count }) => ({ tag: value, count })),
    }));
  }

  api.get("/recipes/base-models", {
    summary: "The most used base models, among recipes",
    query: z.object({ limit }),
    reply: success({ base_models: z.array(z.object({ name: z.string(), count: z.number() })) }),
  }, async ({ query }) => {
    const found = (await listing.facet("base_model")).filter(({ value }) => value).slice(0, query.limit);
    return { success: true, base_models: found.map(({ value, count }) => ({ name: value, count })) };
  });

  api.get(
    "/recipes/roots",
    { summary: "The folder of recipes", reply: success({ roots: z.array(z.string()) }) },
    () => ({ success: true, roots: folder.path ? [folder.path] : [] }),
  );

  api.get(
    "/recipes/folders",
    { summary: "The folders that hold recipes", reply: success({ folders: z.array(z.string()) }) },
    async () => ({ success: true, folders: await folders() }),
  );

  for (const name of ["folder-tree", "unified-folder-tree"]) {
    api.get(
      `/recipes/${name}`,
      { summary: "The folders that hold recipes, nested", reply: success({ tree: z.record(z.string(), z.unknown()) }) },
      async () => ({ success: true, tree: folderTree(await folders()) }),
    );
  }

  api.get(
    "/recipes/status",
    { summary: "Where the recipes are, and what cannot be read", reply: RecipeStatus },
    status,
  );

  api.get("/recipes/scan", {
    summary: "Read the recipe files that have changed",
    query: z.object({ full_rebuild: flag() }),
    reply: RecipeStatus.extend({ message: z.string() }),
    changesState: true,
  }, async ({ query }) => {
    await index.scan({ full: query.full_rebuild }).finished;
    return { ...await status(), message: "The recipes have been read." };
  });
}
