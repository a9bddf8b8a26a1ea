/** When models were used. */
import { sql } from "kysely";
import type { Database } from "../db/database.ts";
import type { Kind } from "../formats/kinds.ts";

export interface Span {
  unit: "days" | "months";
  length: number;
}

export interface Period {
  /** `YYYY-MM-DD` or `YYYY-MM`, in the server's time zone. */
  period: string;
  uses: number;
}

/** Oldest first, ending with the present one. */
function periodsOf({ unit, length }: Span, today: Temporal.PlainDate): string[] {
  const last = unit === "days" ? today : today.toPlainYearMonth();
  return Array.from({ length }, (_, index) => last.subtract({ [unit]: length - 1 - index }).toString());
}

export class Activity {
  constructor(private readonly db: Database) {}

  /** How many workflows have run. */
  async runs(): Promise<number> {
    const runs = this.db.selectFrom("usage_runs").select(sql<number>`total(count)`.as("runs"));
    return (await runs.executeTakeFirstOrThrow()).runs;
  }

  /** Includes the uses of models that have since been deleted, and of those that wait for their hash. */
  async timeline(kind: Kind, span: Span, today = Temporal.Now.plainDateISO()): Promise<Period[]> {
    const periods = periodsOf(span, today), first = periods[0]!;
    const { rows } = await sql<Period>`
      SELECT substr(day, 1, ${sql.lit(first.length)}) AS period, sum(count) AS uses FROM (
        SELECT day, count FROM usage WHERE kind = ${kind.id}
        UNION ALL SELECT day, count FROM usage_unhashed CROSS JOIN models ON id = model_id WHERE kind = ${kind.id}
      ) WHERE day >= ${first} GROUP BY period
    `.execute(this.db);
    const uses = new Map(rows.map(({ period, uses }) => [period, uses]));
    return periods.map((period) => ({ period, uses: uses.get(period) ?? 0 }));
  }
}
