import { sql } from "kysely";
import { fileIdentity } from "../../files/read.ts";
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

  /** Each real file counts once. The halves of a Wan pair are no copies, though their side files may claim one hash. */
  async byContent(filter: ModelFilter): Promise<Model[][]> {
    const groups: Model[][] = [];
    for (const group of await this.#sharing("sha256", filter)) {
      const identities = await Promise.all(group.map(({ path, root }) => root.online ? fileIdentity(path) : path));
      const files = group.filter(({ size }, index) =>
        size > 0 && identities[index] && identities.indexOf(identities[index]) === index
      );
      const isSure = files.every(({ hashState }) => hashState === "computed");
      groups.push(...Map.groupBy(files, ({ noise, size }) => `${size} ${isSure || noise}`).values());
    }
    return groups.filter(({ length }) => length > 1);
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
