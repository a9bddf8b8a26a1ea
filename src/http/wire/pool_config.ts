/** The pool that the randomizer and cycler nodes draw from, as workflows save it. */
import * as z from "zod";
import { LORAS } from "../../formats/kinds.ts";
import { LIMITS } from "../../formats/limits.ts";
import type { ModelFilter } from "../../library/query/filter.ts";

const values = z.array(z.string()).max(LIMITS.filterValues).nullish().transform((list) => list ?? []);
const includeExclude = z.object({ include: values, exclude: values });

const Filters = z.object({
  baseModels: values,
  tags: includeExclude.nullish(),
  folders: includeExclude.nullish(),
  favoritesOnly: z.boolean().nullish(),
  license: z.object({ noCreditRequired: z.boolean().nullish(), allowSelling: z.boolean().nullish() }).nullish(),
  namePatterns: includeExclude.extend({ useRegex: z.boolean().nullish() }).nullish(),
});

/** The pool widget wraps the same keys in `filters`. */
export const PoolConfig = Filters.extend({ filters: Filters.optional() }).nullish();

export function poolFilter(config: z.output<typeof PoolConfig>): ModelFilter {
  const pool = config?.filters ?? config;
  return {
    kind: LORAS,
    withMature: true,
    baseModels: pool?.baseModels,
    tags: pool?.tags ?? undefined,
    folderPrefixes: pool?.folders ?? undefined,
    favoritesOnly: pool?.favoritesOnly ?? false,
    creditRequired: pool?.license?.noCreditRequired ? false : undefined,
    allowSelling: pool?.license?.allowSelling || undefined,
    namePatterns: pool?.namePatterns ? { ...pool.namePatterns, regex: pool.namePatterns.useRegex ?? false } : undefined,
  };
}
