import { Clapperboard } from "lucide-preact";
import type { Extension } from "../shell/extension.ts";
import { lazy } from "../shell/lazy.ts";

export const BATCHES: Extension = {
  pages: [{
    path: "/loras/batches",
    title: "batches.title",
    icon: Clapperboard,
    nav: "more",
    view: lazy(async () => (await import("./page.ts")).BatchesPage),
  }],
};
