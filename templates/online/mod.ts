import { CircleArrowUp, CloudDownload, CloudOff, Download, FolderOpen, Images, Link2, RefreshCcw } from "lucide-preact";
import type { ActionTarget, Extension, FolderAction, ModelAction, SettingsSection } from "../shell/extension.ts";
import { lazy } from "../shell/lazy.ts";
import type { Store } from "../shell/store.ts";
import { DOWNLOADS_PATH, KEYS_SECTION } from "./addresses.ts";
import { DownloadWatcher, openDownload, UpdateBadge } from "./everywhere.ts";

const actions = (): Promise<typeof import("./actions.ts")> => import("./actions.ts");

function isReachable({ model }: ActionTarget): boolean {
  return !model?.missing && !model?.offline;
}

function isOnCivitai(target: ActionTarget): boolean {
  return isReachable(target) && (!target.model || Boolean(target.model.civitai.id));
}

function leaveOutModels(label: string, isLeftOut: boolean): ModelAction {
  return {
    label,
    icon: isLeftOut ? CloudOff : RefreshCcw,
    bulk: true,
    when: (target) => isReachable(target) && target.model?.skip_metadata_refresh !== isLeftOut,
    run: async (target, store) => (await actions()).leaveOutModels(store, target, isLeftOut),
  };
}

function leaveOutFolder(label: string, isLeftOut: boolean): FolderAction {
  const marked = ({ settings }: Store): string[] => settings.value.metadata_refresh_skip_paths;
  return {
    label,
    icon: isLeftOut ? CloudOff : RefreshCcw,
    when: ({ folder }, store) => folder !== "" && marked(store).includes(folder) !== isLeftOut,
    async run({ folder }, store): Promise<void> {
      const others = marked(store).filter((one) => one !== folder);
      await store.saveSettings({ metadata_refresh_skip_paths: isLeftOut ? [...others, folder] : others });
      store.toast(store.t(isLeftOut ? "online.left_out" : "online.taken_in"));
    },
  };
}

function section(id: string, view: keyof typeof import("./settings.ts"), settings: string): SettingsSection {
  return {
    id,
    title: `online.settings.${id}`,
    keywords: settings.split(" ").map((name) => `setting.${name}`),
    view: lazy(async () => (await import("./settings.ts"))[view]),
  };
}

export const ONLINE: Extension = {
  pages: [{
    path: DOWNLOADS_PATH,
    title: "downloads.title",
    icon: Download,
    nav: "end",
    view: lazy(async () => (await import("./downloads_page.ts")).DownloadsPage),
  }],
  overlays: [DownloadWatcher],
  cardBadges: [UpdateBadge],
  flagFilters: [{ param: "update_available_only", label: "online.has_update", icon: CircleArrowUp }],
  modelTabs: [{
    id: "versions",
    label: "versions.title",
    when: ({ model }) => Boolean(model.civitai.modelId),
    view: lazy(async () => (await import("./versions.ts")).Versions),
  }],
  modelActions: [
    {
      label: "online.fetch",
      icon: CloudDownload,
      bulk: true,
      when: isReachable,
      run: async (target, store) => (await actions()).fetchChosen(store, target),
    },
    {
      label: "online.relink",
      icon: Link2,
      when: isReachable,
      run: async (target, store) => (await actions()).relink(store, target),
    },
    {
      label: "online.check_updates",
      icon: CircleArrowUp,
      bulk: true,
      when: isOnCivitai,
      run: async ({ kind, paths }, store) => (await actions()).checkUpdates(store, kind, { file_paths: paths }),
    },
    {
      label: "online.save_examples",
      icon: Images,
      bulk: true,
      when: isOnCivitai,
      run: async ({ kind, paths }, store) => (await actions()).saveExamples(store, [kind], paths),
    },
    {
      label: "online.open_examples",
      icon: FolderOpen,
      when: (target) => isReachable(target) && Boolean(target.model?.sha256),
      run: async ({ model }, store) => (await actions()).openExamples(store, model!.sha256),
    },
    leaveOutModels("online.leave_out", true),
    leaveOutModels("online.take_in", false),
  ],
  libraryActions: [
    { label: "downloads.add", icon: Download, prominent: true, run: (_kind, store) => openDownload(store) },
    {
      label: "online.fetch_missing",
      icon: CloudDownload,
      run: async (kind, store) => (await actions()).fetchMany(store, kind, {}),
    },
    {
      label: "online.refresh_all",
      icon: RefreshCcw,
      run: async (kind, store) => (await actions()).fetchMany(store, kind, { refresh: true }),
    },
    {
      label: "online.check_updates",
      icon: CircleArrowUp,
      run: async (kind, store) => (await actions()).checkUpdates(store, kind, {}),
    },
    {
      label: "online.save_examples",
      icon: Images,
      run: async (kind, store) => (await actions()).saveExamples(store, [kind]),
    },
  ],
  folderActions: [
    {
      label: "online.fetch_missing",
      icon: CloudDownload,
      run: async ({ kind, folder }, store) => (await actions()).fetchMany(store, kind, { filter: { folder } }),
    },
    {
      label: "online.check_updates",
      icon: CircleArrowUp,
      run: async ({ kind, folder }, store) => (await actions()).checkUpdates(store, kind, { filter: { folder } }),
    },
    leaveOutFolder("online.leave_out", true),
    leaveOutFolder("online.take_in", false),
  ],
  settingsSections: [
    section(KEYS_SECTION, "Services", "civitai_api_key huggingface_token civitai_host"),
    section(
      "metadata",
      "Metadata",
      "auto_fetch_metadata enable_civarchive_api enable_metadata_archive_db metadata_archive_path " +
        "metadata_provider_order metadata_refresh_skip_paths hide_early_access_updates hide_paid_updates",
    ),
    section(
      "downloads",
      "Downloads",
      "download_concurrency download_skip_base_models skip_previously_downloaded_model_versions",
    ),
    section(
      "examples",
      "Examples",
      "example_images_path optimize_example_images auto_download_example_images example_images_open_mode",
    ),
    section(
      "network",
      "Network",
      "proxy_enabled proxy_type proxy_host proxy_port proxy_username proxy_password network_private_hosts",
    ),
  ],
};
