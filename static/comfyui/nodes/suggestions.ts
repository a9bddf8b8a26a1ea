/** Asks the manager what a term could become. */
import type { NodeModel } from "../../../src/http/routes/comfy/nodes.ts";
import type { Word } from "../../../src/http/routes/comfy/prompts.ts";
import type { Session } from "../session.ts";
import { tagOf } from "../values/lora_rows.ts";
import { promptTag, type Term } from "../values/terms.ts";

const LIMIT = 20;

export interface Suggestion {
  label: string;
  detail?: string;
  inserted: string;
  model?: NodeModel;
}

/** By path, the closest first. Failing that, by name or tag. */
async function modelsFor(session: Session, { kind, search }: Term): Promise<NodeModel[]> {
  const { relative_paths: paths } = await session.api.get<{ relative_paths: string[] }>(`${kind}/relative-paths`, {
    search,
    limit: LIMIT,
  });
  if (paths.length > 0) return (await session.resolve(kind, paths)).flatMap(({ model }) => model ?? []);
  return (await session.api.post<{ models: NodeModel[] }>("comfy/models", { kind, search, limit: LIMIT })).models;
}

export async function suggestionsFor(session: Session, term: Term): Promise<Suggestion[]> {
  const { kind, search, category } = term;
  if (kind === "wildcards") {
    const { words } = await session.api.get<{ words: string[] }>("wildcards/search", { search, limit: LIMIT });
    return words.map((word) => ({ label: word, inserted: `__${word}__, ` }));
  }
  if (kind === "tags") {
    const { words } = await session.api.get<{ words: Word[] }>("custom-words/search", {
      search,
      category,
      limit: LIMIT,
    });
    const compact = new Intl.NumberFormat(session.settings?.language, { notation: "compact" });
    return words.map(({ tag_name, matched_alias, post_count }) => ({
      label: matched_alias ? `${matched_alias} → ${tag_name}` : tag_name,
      detail: post_count ? compact.format(post_count) : undefined,
      inserted: `${promptTag(tag_name)}, `,
    }));
  }
  return (await modelsFor(session, term)).map((model) => {
    const { syntax_name: name, strength = 1, clip_strength: clipStrength = strength } = model;
    const inserted = kind === "loras" ? `${tagOf({ name, strength, clipStrength })} ` : `embedding:${model.name}, `;
    return { label: model.name, detail: model.base_model, inserted, model };
  });
}
