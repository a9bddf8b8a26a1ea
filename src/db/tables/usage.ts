/** A `day` is the local date as `YYYY-MM-DD`, or empty if it is not known. */
export interface UsageTables {
  /** Kept by hash, so that a count outlives a move or a deletion. Triggers keep `models.usage_count` in step. */
  usage: { kind: string; sha256: string; day: string; count: number };
  /** How many workflows ran to their end. */
  usage_runs: { day: string; count: number };
  /** Upstream's files whose counts have been added. */
  usage_imports: { file: string };
  /** Uses of models that have no hash yet. A trigger moves them to `usage` when it arrives. */
  usage_unhashed: { model_id: number; day: string; count: number };
}
