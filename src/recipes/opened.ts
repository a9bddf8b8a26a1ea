/** When each recipe was last looked at, for the order "recently opened". */
import { sql } from "kysely";
import * as z from "zod";
import type { Database } from "../db/database.ts";
import { readText } from "../files/read.ts";
import * as lenient from "../formats/lenient.ts";
import { LIMITS } from "../formats/limits.ts";
import { below } from "../formats/paths.ts";

const UpstreamTimes = lenient.jsonText(z.record(z.string(), lenient.number));

export class OpenedTimes {
  constructor(private readonly db: Database) {}

  async record(id: string): Promise<void> {
    await this.db.replaceInto("recipe_opened").values({ id, time: Date.now() / 1000 }).execute();
  }

  /** Takes over the times in a settings folder of upstream. A later one of our own stays. */
  async importUpstream(folder: string): Promise<void> {
    const text = await readText(below(folder, "stats/recipe_last_opened.json"), LIMITS.sideFileBytes);
    const times = UpstreamTimes.parse(text);
    if (!times) return;
    await sql`
      INSERT INTO recipe_opened SELECT key, value FROM json_each(${JSON.stringify(times)}) WHERE true
      ON CONFLICT DO UPDATE SET time = excluded.time WHERE excluded.time > time`.execute(this.db);
  }
}
