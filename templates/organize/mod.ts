import {
  Eye,
  EyeOff,
  FolderInput,
  FolderOpen,
  FolderTree,
  History,
  ImageUp,
  ListX,
  PencilLine,
  Star,
  StarOff,
  Tags,
  Trash2,
} from "lucide-preact";
import { shelfOf } from "../models/list_query.ts";
import type { ActionTarget, Extension, ModelAction } from "../shell/extension.ts";
import { lazy } from "../shell/lazy.ts";
import type { Store } from "../shell/store.ts";
import type { ACTIONS } from "./actions.ts";
import type { OrganizeScope } from "./organize_dialog.ts";

type When = NonNullable<ModelAction["when"]>;

const isPresent: When = ({ model }, store) => model ? !model.missing && !model.offline : shelfOf(store) !== "missing";
const isExcluded: When = ({ model }, store) => model?.exclude ?? shelfOf(store) === "excluded";
const isSelection: When = ({ model }) => !model;

function action(name: keyof typeof ACTIONS, icon: ModelAction["icon"], also: When = () => true): ModelAction {
  return {
    label: `action.${name}`,
    icon,
    bulk: true,
    when: (target, store) => isPresent(target, store) && also(target, store),
    run: async (target: ActionTarget, store: Store) => (await import("./actions.ts")).ACTIONS[name](store, target),
  };
}

async function organize(store: Store, scope: OrganizeScope): Promise<void> {
  await store.layers.open((await import("./organize_dialog.ts")).OrganizeDialog, { scope });
}

export const ORGANIZE: Extension = {
  pages: [{
    path: "/loras/history",
    title: "history.title",
    icon: History,
    nav: "more",
    view: lazy(async () => (await import("./history_page.ts")).HistoryPage),
  }, {
    path: "/loras/trash",
    title: "trash.title",
    icon: Trash2,
    nav: "more",
    view: lazy(async () => (await import("./trash_page.ts")).TrashPage),
  }],
  modelActions: [
    action("edit", Tags),
    action("favorite", Star, isSelection),
    action("unfavorite", StarOff, isSelection),
    { ...action("replace_preview", ImageUp), bulk: false },
    { ...action("show_in_folder", FolderOpen), bulk: false },
    action("rename", PencilLine),
    action("move", FolderInput),
    action("organize", FolderTree, isSelection),
    action("exclude", EyeOff, (target, store) => !isExcluded(target, store)),
    action("include", Eye, isExcluded),
    { ...action("delete", Trash2), danger: true },
    { ...action("forget", ListX), bulk: false, danger: true, when: ({ model }) => Boolean(model?.missing) },
  ],
  libraryActions: [{ label: "action.organize", icon: FolderTree, run: (kind, store) => organize(store, { kind }) }],
  folderActions: [{ label: "action.organize", icon: FolderTree, run: (target, store) => organize(store, target) }],
  shelves: [{ id: "duplicates", view: lazy(async () => (await import("./duplicates.ts")).Duplicates) }],
  settingsSections: [{
    id: "organizing",
    title: "organizing.title",
    keywords: [
      "setting.download_path_templates",
      "setting.priority_tags",
      "setting.base_model_path_mappings",
      "setting.auto_organize_exclusions",
      "setting.watch_folders",
      "setting.trash_retention_days",
    ],
    view: lazy(async () => (await import("./organizing_settings.ts")).OrganizingSettings),
  }, {
    id: "backups",
    title: "backup.title",
    keywords: ["backup", "setting.backup_auto_enabled", "setting.backup_retention_count"],
    view: lazy(async () => (await import("./backup_settings.ts")).BackupSettings),
  }, {
    id: "doctor",
    title: "doctor.title",
    keywords: ["doctor.label", "doctor.hint", "doctor.repair", "doctor.bundle"],
    view: lazy(async () => (await import("./doctor_settings.ts")).DoctorSettings),
  }],
};
