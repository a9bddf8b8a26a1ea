import { ChartColumn, CircleDashed } from "lucide-preact";
import type { Extension } from "../shell/extension.ts";
import { lazy } from "../shell/lazy.ts";
import { periodName } from "./periods.ts";

export const STATS: Extension = {
  pages: [{
    path: "/statistics",
    title: "stats.title",
    icon: ChartColumn,
    nav: "main",
    view: lazy(async () => (await import("./page.ts")).StatisticsPage),
  }],
  flagFilters: [{ param: "never_used", label: "stats.never_used", icon: CircleDashed }],
  filterNames: [{
    param: "used_on",
    describe: (period, store) => store.t("stats.used_on", { period: periodName(store, period) }),
  }],
};
