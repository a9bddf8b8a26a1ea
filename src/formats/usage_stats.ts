/** Upstream's `lora_manager_stats.json`. */
import * as z from "zod";
import { isJsonObject, parseJson, requireObject } from "./json.ts";
import { KINDS } from "./kinds.ts";
import * as lenient from "./lenient.ts";

export interface UsageCount {
  kind: string;
  sha256: string;
  /** Empty if it is not known. */
  day: string;
  count: number;
}

const Count = lenient.number.transform((count = 0) => Math.min(Math.max(Math.trunc(count), 0), 1e9));
const Entry = z.union([
  z.object({ total: Count, history: lenient.maybe(z.record(z.string(), Count)) }),
  Count.transform((total) => ({ total, history: undefined })),
]);

function countsOf(kind: string, hash: string, entry: unknown): UsageCount[] {
  const sha256 = lenient.sha256.parse(hash);
  if (!sha256) return [];
  const { total, history = {} } = Entry.parse(entry);
  const days = Object.entries(history).filter(([day]) => /^\d{4}-\d\d-\d\d$/.test(day));
  days.push(["", days.reduce((undated, [, count]) => undated - count, total)]);
  return days.filter(([, count]) => count > 0).map(([day, count]) => ({ kind, sha256, day, count }));
}

export function parseUsageStats(text: string, fileName: string): { counts: UsageCount[]; runs: number } {
  const document = requireObject(parseJson(text, fileName), fileName);
  const counts = KINDS.flatMap(({ id }) =>
    Object.entries(isJsonObject(document[id]) ? document[id] : {}).flatMap(([hash, entry]) => countsOf(id, hash, entry))
  );
  return { counts, runs: Count.parse(document.total_executions) };
}
