/** Filters by substrings or regular expressions in the model's name or its file's. */
import { runInNewContext } from "node:vm";
import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { listOf } from "../../db/lists.ts";
import { AppError } from "../../formats/errors.ts";
import { fold } from "../../formats/text.ts";
import { pacer } from "../../jobs/pacer.ts";
import { type Condition, includeExclude, onShelf } from "./conditions.ts";
import type { ModelFilter } from "./filter.ts";

const PAGE = 5000;
const PAGE_TIME_LIMIT_MS = 1000;

function matcher(pattern: string): (name: string) => boolean {
  try {
    // Patterns were written for Python, which spells these differently.
    const regex = new RegExp(pattern.normalize("NFC").replace(/^\(\?i\)/, "").replaceAll("(?P<", "(?<"), "i");
    return (name) => regex.test(name);
  } catch {
    return (name) => name.includes(fold(pattern));
  }
}

/** A pattern such as `(a+)+$` can run for years, and only the engine's own time-out can stop it. */
function withinTimeLimit<T>(work: () => T): T {
  try {
    return runInNewContext("work()", { work }, { timeout: PAGE_TIME_LIMIT_MS }) as T;
  } catch (error) {
    throw new AppError("invalid", "A name pattern takes too long to match. Simplify it.", { cause: error });
  }
}

export async function namePatternCondition(db: Database, filter: ModelFilter): Promise<Condition | undefined> {
  const include = filter.namePatterns?.include?.filter(Boolean) ?? [];
  const exclude = filter.namePatterns?.exclude?.filter(Boolean) ?? [];
  if (!filter.namePatterns?.regex || include.length + exclude.length === 0) {
    return includeExclude(
      { include: include.map(fold), exclude: exclude.map(fold) },
      (text) => sql`(instr(name_key, ${text}) > 0 OR instr(stem_key, ${text}) > 0)`,
    );
  }
  const [wanted, unwanted] = [include.map(matcher), exclude.map(matcher)];
  const ids: number[] = [], pace = pacer();
  for (let after = 0;; await pace()) {
    const page = await db.selectFrom("models").select(["id", "name_key", "stem_key"])
      .where(onShelf(filter, false)).where("id", ">", after).orderBy("id").limit(PAGE).execute();
    const matching = withinTimeLimit(() =>
      page.filter(({ name_key, stem_key }) => {
        const hits = (test: (name: string) => boolean): boolean => test(name_key) || test(stem_key);
        return !unwanted.some(hits) && (wanted.length === 0 || wanted.some(hits));
      })
    );
    ids.push(...matching.map(({ id }) => id));
    if (page.length < PAGE) return sql`id IN ${listOf(ids)}`;
    after = page.at(-1)!.id;
  }
}
