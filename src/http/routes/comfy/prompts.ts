/** Wildcards and tags, for the prompt nodes and their autocompletion. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { WILDCARD_EXTENSIONS } from "../../../comfy/wildcards.ts";
import { TAG_CATEGORIES } from "../../../formats/prompts/tag_list.ts";
import { MAX_PROMPT_LENGTH } from "../../../formats/prompts/wildcards.ts";
import { type Api, success } from "../../api.ts";
import { commaList, integer, searchText } from "../../params.ts";
import { showFolder } from "../organize/locations.ts";

const MAX_SUGGESTIONS = 100;

const Search = z.object({
  search: searchText.default(""),
  limit: integer(20, 1).transform((limit) => Math.min(limit, MAX_SUGGESTIONS)),
  offset: integer(0, 0),
});

const Word = z.object({
  tag_name: z.string(),
  category: z.number(),
  post_count: z.number(),
  is_tag_name_match: z.boolean(),
  rank_score: z.number(),
  matched_alias: z.string().optional(),
});
export type Word = z.output<typeof Word>;

export function promptRoutes(api: Api, { comfy: { wildcards, tags } }: App): void {
  api.post("/wildcards/expand", {
    summary: "A prompt with its choices made and its wildcards filled in",
    body: z.object({
      text: z.string().max(MAX_PROMPT_LENGTH),
      seed: z.union([z.int(), z.string().regex(/^-?\d{1,100}$/)]).nullish().describe("As text if it is past 2^53"),
    }),
    reply: success({ text: z.string(), problems: z.array(z.string()) }),
  }, async ({ body }) => {
    const seed = BigInt(body.seed ?? crypto.getRandomValues(new BigUint64Array(1))[0]!);
    return { success: true, ...await wildcards.expand(body.text, seed) };
  });

  api.get("/wildcards/version", {
    summary: "A text that changes whenever a wildcard file does",
    reply: success({ version: z.string() }),
  }, async () => ({ success: true, version: await wildcards.version() }));

  api.get("/wildcards/search", {
    summary: "The names of wildcards",
    query: Search,
    reply: success({
      words: z.array(z.string()),
      meta: z.object({
        has_wildcards: z.boolean(),
        wildcards_dir: z.string(),
        supported_formats: z.array(z.string()),
        problems: z.array(z.string()),
      }),
    }),
  }, async ({ query: { search, offset, limit } }) => {
    const { keys, total, problems } = await wildcards.search(search);
    const meta = { has_wildcards: total > 0, wildcards_dir: wildcards.folder, supported_formats: WILDCARD_EXTENSIONS };
    return { success: true, words: keys.slice(offset, offset + limit), meta: { ...meta, problems } };
  });

  api.post("/wildcards/open-location", {
    summary: "Make the wildcards folder, and show it in the file manager if the caller is on this machine",
    reply: success({ message: z.string(), path: z.string(), mode: z.enum(["opened", "clipboard"]) }),
  }, async ({ c }) => {
    const path = wildcards.folder;
    await Deno.mkdir(path, { recursive: true });
    const mode = showFolder(c.var.caller, path) ? "opened" : "clipboard";
    return { success: true, message: `Wildcard files go in ${path}`, path, mode };
  });

  api.get("/custom-words/search", {
    summary: "Tags from the user's list that begin with a text",
    query: Search.extend({ category: commaList }),
    reply: success({ words: z.array(Word) }),
  }, async ({ query: { search, category, ...range } }) => {
    const categories = category.flatMap((name) => TAG_CATEGORIES[name.toLowerCase()] ?? Number(name));
    const words = (await tags.search(search, categories, range)).map(({ name, category, posts, alias }) => ({
      tag_name: name,
      category,
      post_count: posts,
      is_tag_name_match: alias === undefined,
      rank_score: posts,
      matched_alias: alias,
    }));
    return { success: true, words };
  });
}
