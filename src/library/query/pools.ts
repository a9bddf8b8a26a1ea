/** The selections that ComfyUI's nodes and widgets ask for. They leave out models whose drive is absent. */
import { sql } from "kysely";
import * as z from "zod";
import { listOf } from "../../db/lists.ts";
import * as lenient from "../../formats/lenient.ts";
import { below, stemOf } from "../../formats/paths.ts";
import { fold, words } from "../../formats/text.ts";
import type { Model } from "../model.ts";
import type { Models } from "../models.ts";
import type { Roots } from "../roots.ts";
import { allOf, type ModelQuery } from "./conditions.ts";
import type { ModelFilter } from "./filter.ts";
import type { Listing, Range } from "./listing.ts";

export interface PoolEntry {
  folder: string;
  file: string;
  name: string;
  baseModel: string;
}

export interface Interval {
  min: number;
  max: number;
}

export interface SampleRequest {
  count: number;
  /** Names, as `workflowName` gives them, that must not be drawn. */
  taken: string[];
  modelStrength: Interval;
  /** Without one, the CLIP strength is the model strength. */
  clipStrength?: Interval;
  /** With one, a model's own recommended strength is used, times a factor from it. */
  recommendedScale?: Interval;
  random(): number;
}

export interface SampledLora {
  model: Model;
  strength: number;
  clipStrength: number;
}

const UsageTips = lenient.jsonText(
  z.object({ strength: lenient.number, clip_strength: lenient.number, clipStrength: lenient.number }),
);

/** `folder/name`, as LoRA syntax and the nodes name a model. */
export function workflowName({ folder, file }: { folder: string; file: string }): string {
  return below(folder, stemOf(file));
}

/** The strengths that a model's usage tips give. */
export function recommendedStrengths({ usageTips }: Model): { strength?: number; clipStrength?: number } {
  const tips = UsageTips.parse(usageTips);
  return { strength: tips?.strength, clipStrength: tips?.clip_strength ?? tips?.clipStrength };
}

export class Pools {
  constructor(private readonly listing: Listing, private readonly models: Models, private readonly roots: Roots) {}

  async entries(filter: ModelFilter, by: "stem_key" | "name_key" | "path_key"): Promise<PoolEntry[]> {
    return await (await this.#available(filter)).innerJoin("model_details", "model_id", "id")
      .select(["folder", "file", "base_model as baseModel", sql<string>`json ->> 'name'`.as("name")])
      .orderBy(by).orderBy("path_key").execute();
  }

  /** A part of a pool in the order of its file names, and the size of the whole. */
  async stretch(filter: ModelFilter, { offset, limit }: Range): Promise<{ total: number; models: Model[] }> {
    const pool = await this.#available(filter);
    const { total } = await pool.select((eb) => eb.fn.countAll<number>().as("total")).executeTakeFirstOrThrow();
    const rows = await pool.select("id").orderBy("stem_key").orderBy("path_key").limit(limit).offset(offset).execute();
    return { total, models: await this.models.byIds(rows.map(({ id }) => id)) };
  }

  /** Relative paths for autocompletion. Every word must occur and no `-word` may; the closest matches are first. */
  async paths(filter: ModelFilter, search: string, { offset, limit }: Range): Promise<string[]> {
    const terms = words(fold(search).replaceAll("\\", "/"));
    const { wanted = [], unwanted = [] } = Object.groupBy(terms, (term) => /^-./.test(term) ? "unwanted" : "wanted");
    const bare = sql<string>`substr(path_key, 1, length(rtrim(path_key, replace(path_key, '.', ''))) - 1)`;
    const positions = wanted.map((term) => sql<number>`instr(${bare}, ${term})`);
    const rows = await (await this.#available(filter)).select(["folder", "file"])
      .where(allOf([
        // The first test needs only the index, and rules out nearly every model.
        ...wanted.map((term) => sql<boolean>`instr(path_key, ${term}) > 0`),
        ...positions.map((position) => sql<boolean>`${position} > 0`),
        ...unwanted.map((term) => sql<boolean>`instr(${bare}, ${term.slice(1)}) = 0`),
      ]))
      .$if(
        wanted.length > 0,
        (query) =>
          query.orderBy(sql.join(positions.map((position) => sql`(${position} = 1)`), sql` + `), "desc")
            .orderBy(sql`min(${sql.join([...positions, positions[0]])})`),
      )
      .orderBy(sql`length(folder) + sign(length(folder)) + length(stem_key)`).orderBy("path_key")
      .limit(limit).offset(offset).execute();
    return rows.map(({ folder, file }) => below(folder, file));
  }

  /** The first model whose relative path holds this text, an exact path before any other. */
  async withPathPart(filter: ModelFilter, part: string): Promise<Model | undefined> {
    const key = fold(part).replaceAll("\\", "/");
    const row = await (await this.listing.matching(filter)).select("id").where(
      sql<boolean>`instr(path_key, ${key}) > 0`,
    )
      .orderBy(sql`length(path_key)`).limit(1).executeTakeFirst();
    return row && await this.models.byId(row.id);
  }

  /** Draws LoRAs and their strengths. The same random numbers give the same draw on any copy of the library. */
  async sample(filter: ModelFilter, request: SampleRequest): Promise<SampledLora[]> {
    const { random } = request;
    const taken =
      (await Promise.all(request.taken.map(async (name) => (await this.models.named(filter.kind, name))[0])))
        .flatMap((model) => model?.id ?? []);
    const { pool } = await (await this.#available(filter)).where("id", "not in", listOf(taken))
      .select(sql<string>`json_group_array(id ORDER BY path_key, id)`.as("pool")).executeTakeFirstOrThrow();
    const ids = JSON.parse(pool) as number[];
    const drawn = Array.from(
      { length: Math.max(0, Math.min(request.count, ids.length)) },
      () => ids.splice(Math.floor(random() * ids.length), 1)[0]!,
    );

    const within = ({ min, max }: Interval): number => min + random() * (max - min);
    const draw = (recommended: number | undefined, otherwise: Interval): number => {
      const scale = request.recommendedScale;
      return Math.round(100 * (scale && recommended !== undefined ? recommended * within(scale) : within(otherwise))) /
        100;
    };
    return (await this.models.byIds(drawn)).map((model) => {
      const tips = recommendedStrengths(model);
      const strength = draw(tips.strength, request.modelStrength);
      const clip = request.clipStrength && draw(tips.clipStrength, request.clipStrength);
      return { model, strength, clipStrength: clip ?? strength };
    });
  }

  #available(filter: ModelFilter): Promise<ModelQuery> {
    const roots = this.roots.of(filter.kind);
    const online = roots.filter((root) => root.online).map(({ id }) => id);
    return this.listing.matching({ ...filter, rootIds: online.length < roots.length ? online : undefined });
  }
}
