import { Copy, FolderPlus, Quote, RefreshCw, RotateCcw, Star, TriangleAlert } from "lucide-preact";
import type { Extension, FacetValue, ModelAction } from "../shell/extension.ts";
import { addFolders, rescan } from "./folders.ts";
import { promptSyntax, subTypeName, syntaxLabel, triggerWords } from "./text.ts";

function copySyntax(label: string): ModelAction {
  return {
    label,
    icon: Copy,
    when: ({ kind }) => syntaxLabel(kind) === label,
    run: ({ kind, model }, { copy, settings }) => copy(promptSyntax(kind, model!, settings.value)),
  };
}

export const MODELS: Extension = {
  flagFilters: [
    { param: "favorites_only", label: "filter.favorites", icon: Star },
    { param: "problems_only", label: "filter.problems", icon: TriangleAlert },
  ],
  facetFilters: [{
    param: "base_model",
    label: "model.base_model",
    route: "base-models",
    query: { limit: 0 },
    values: (reply: { base_models: { name: string; count: number }[] }, { t }): FacetValue[] =>
      reply.base_models.map(({ name, count }) => ({
        value: name,
        count,
        label: name === "Unknown" ? t("common.unknown") : name,
      })),
  }, {
    param: "model_type",
    label: "model.type",
    route: "model-types",
    values: (reply: { model_types: { type: string; count: number }[] }): FacetValue[] =>
      reply.model_types.map(({ type, count }) => ({ value: type, count, label: subTypeName(type) })),
  }],
  modelActions: [copySyntax("action.copy_syntax"), copySyntax("action.copy_name"), {
    label: "action.copy_triggers",
    icon: Quote,
    when: ({ model }) => triggerWords(model!) !== "",
    run: ({ model }, { copy }) => copy(triggerWords(model!)),
  }],
  libraryActions: [
    { label: "library.rescan", icon: RefreshCw, run: (kind, store) => rescan(store, kind) },
    { label: "library.rebuild", icon: RotateCcw, run: (kind, store) => rescan(store, kind, true) },
    { label: "library.add_folder", icon: FolderPlus, run: (kind, store) => addFolders(store, kind) },
  ],
};
