import { BookImage, BookmarkPlus, FileSearch, FolderInput } from "lucide-preact";
import type { Extension } from "../shell/extension.ts";
import { lazy } from "../shell/lazy.ts";
import { RECIPES_PATH } from "./addresses.ts";
import { DropAnywhere } from "./drop_anywhere.ts";

const hasRecipes = ({ kind }: { kind: string }): boolean => kind === "loras" || kind === "checkpoints";

export const RECIPES: Extension = {
  pages: [{
    path: RECIPES_PATH,
    title: "recipes.title",
    icon: BookImage,
    nav: "main",
    view: lazy(async () => (await import("./page.ts")).RecipesPage),
  }],
  modelTabs: [{
    id: "recipes",
    label: "recipes.title",
    when: hasRecipes,
    view: lazy(async () => (await import("./model_tab.ts")).RecipesTab),
  }],
  exampleActions: [{
    label: "recipes.save",
    icon: BookmarkPlus,
    when: (target) => hasRecipes(target) && (target.example.is_local || target.example.meta !== null),
    run: async (target, store) => (await import("./saving.ts")).saveExample(store, target),
  }],
  commands: [{
    label: "needs.open",
    icon: FileSearch,
    run: async (store) => (await import("./dropped.ts")).pickAndOpen(store),
  }, {
    label: "import.title",
    icon: FolderInput,
    run: async (store) => store.layers.open((await import("./import_dialog.ts")).ImportDialog, {}),
  }],
  overlays: [DropAnywhere],
};
