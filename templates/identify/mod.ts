import { FolderInput, HeartPulse, Puzzle } from "lucide-preact";
import { architectureTitle, buildOfId } from "../../src/formats/identify/architectures.ts";
import { kindAddress } from "../shell/addresses.ts";
import type { Extension, FacetValue } from "../shell/extension.ts";
import { lazy } from "../shell/lazy.ts";
import type { Store } from "../shell/store.ts";
import { NoiseBadge, WrongFolderBadge } from "./badges.ts";
import { ADD_ON_KINDS, fittingLists, moveToProperFolder } from "./uses.ts";

function buildName(id: string, { t }: Store): string {
  return id === "unknown" ? t("common.unknown") : architectureTitle(buildOfId(id));
}

export const IDENTIFY: Extension = {
  pages: [{
    path: "/loras/health",
    title: "health.title",
    icon: HeartPulse,
    nav: "more",
    view: lazy(async () => (await import("./health.ts")).HealthPage),
  }],
  cardBadges: [WrongFolderBadge, NoiseBadge],
  flagFilters: [{ param: "misplaced_only", label: "identify.wrong_folder", icon: FolderInput }],
  facetFilters: [{
    param: "architecture",
    label: "identify.architecture",
    route: "architectures",
    values: (reply: { architectures: { id: string; count: number }[] }, store): FacetValue[] =>
      reply.architectures.map(({ id, count }) => ({ value: id, count, label: buildName(id, store) })),
  }],
  filterNames: [
    { param: "architecture", describe: (id, store) => `${store.t("identify.architecture")}: ${buildName(id, store)}` },
    ...["works_with", "loads"].map((param) => ({
      param,
      describe: (id: string, store: Store) => store.t("identify.works_with_name", { name: buildName(id, store) }),
    })),
  ],
  modelPanels: [{
    id: "wrong-folder",
    after: "title",
    when: ({ model }) => model.belongs_in !== null && !model.missing,
    view: lazy(async () => (await import("./panels.ts")).WrongFolder),
  }, {
    id: "suggested-words",
    after: "trigger_words",
    when: ({ kind, model }) => kind === "loras" && !model.missing && !model.offline,
    view: lazy(async () => (await import("./training.ts")).SuggestedWords),
  }, {
    id: "pair",
    when: ({ model }) => model.noise !== null,
    view: lazy(async () => (await import("./panels.ts")).Pair),
  }, {
    id: "works-with",
    when: (props) => fittingLists(props).length > 0,
    view: lazy(async () => (await import("./panels.ts")).WorksWith),
  }],
  modelTabs: [{
    id: "technical",
    label: "identify.technical",
    view: lazy(async () => (await import("./training.ts")).Technical),
  }],
  modelActions: [{
    label: "identify.show_loras",
    icon: Puzzle,
    when: ({ kind, model }) => fittingLists({ kind, model: model! })[0]?.kind === "loras",
    run({ kind, model }, { route }): void {
      route.go(kindAddress("loras", fittingLists({ kind, model: model! })[0]!.filter));
    },
  }, {
    label: "identify.move",
    icon: FolderInput,
    when: ({ model }) => Boolean(model?.belongs_in && !model.missing && !model.offline),
    run: ({ kind, paths }, store) => moveToProperFolder(store, kind, paths[0]!),
  }],
  libraryActions: [{
    label: "identify.pick_checkpoint",
    icon: Puzzle,
    when: (kind) => ADD_ON_KINDS.includes(kind),
    run: async (_kind, { layers }) => void layers.open((await import("./checkpoint_picker.ts")).CheckpointPicker, {}),
  }],
};
