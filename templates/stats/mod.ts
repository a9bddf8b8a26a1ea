import { ChartColumn, CircleDashed } from "lucide-preact";
import type { Extension } from "../shell/extension.ts";
import { lazy } from "../shell/lazy.ts";

export const STATS: Extension = {
  pages: [{
    path: "/statistics",
    title: "stats.title",
    icon: ChartColumn,
    nav: "main",
    view: lazy(async () => (await import("./page.ts")).StatisticsPage),
  }],
  flagFilters: [{ param: "never_used", label: "stats.never_used", icon: CircleDashed }],
};
