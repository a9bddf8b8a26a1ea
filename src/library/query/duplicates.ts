import { sql } from "kysely";
import { compareFolded } from "../../formats/text.ts";
import type { Model } from "../model.ts";
import type { Models } from "../models.ts";
import type { ModelFilter } from "./filter.ts";
import type { Listing } from "./listing.ts";

const COPY_LIKE = /copy|\(\d+\)|-\d{4}$/i;

/** The likely original comes first. */
function byOriginality(a: Model, b: Model): number {
  return Number(COPY_LIKE.test(a.stem)) - Number(COPY_LIKE.test(b.stem)) || a.stem.length - b.stem.length ||
    compareFolded(a.path, b.path);
}

/** Groups of models that share their content or their name. */
export class Duplicates {
  constructor(private readonly listing: Listing, private readonly models: Models) {}

  byContent(filter: ModelFilter): Promise<Model[][]> {
    return this.#sharing("sha256", filter);
  }

  byName(filter: ModelFilter): Promise<Model[][]> {
    return this.#sharing("stem_key", filter);
  }

  async #sharing(column: "sha256" | "stem_key", filter: ModelFilter): Promise<Model[][]> {
    const rows = await (await this.listing.matching(filter))
      .select(sql<string>`json_group_array(id)`.as("ids")).where(column, "is not", null)
      .groupBy(column).having((eb) => eb.fn.countAll(), ">", 1).orderBy(column).execute();
    const groups = rows.map(({ ids }) => JSON.parse(ids) as number[]);
    const models = new Map((await this.models.byIds(groups.flat())).map((model) => [model.id, model]));
    return groups.map((ids) => ids.flatMap((id) => models.get(id) ?? []).sort(byOriginality));
  }
}
