import type { Store } from "../shell/store.ts";

/** Names a day (`2026-03-01`) or a month (`2026-03`), the same in every time zone. */
export function periodName({ boot }: Store, period: string): string {
  const date = new Date(period), day = period.length > "YYYY-MM".length ? "numeric" : undefined;
  if (Number.isNaN(date.getTime())) return period;
  return date.toLocaleDateString(boot.settings.language, { day, month: "short", year: "numeric", timeZone: "UTC" });
}
