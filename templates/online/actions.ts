import type { FetchReply } from "../../src/http/routes/online/metadata.ts";
import type { UpdatesReply } from "../../src/http/routes/online/updates.ts";
import { askText } from "../components/dialog.ts";
import { FailuresDialog } from "../organize/failures.ts";
import { type ChangeReply, offerUndo } from "../organize/undo.ts";
import { kindAddress } from "../shell/addresses.ts";
import type { ActionTarget } from "../shell/extension.ts";
import type { Store } from "../shell/store.ts";
import { tellOfDownloads } from "./toasts.ts";

export async function fetchMany({ t, api, layers, toast }: Store, kind: string, request: object): Promise<void> {
  toast(t("online.fetching"));
  const { status, updated, not_found, failures } = await api.post<FetchReply>(`${kind}/fetch-all-civitai`, request);
  if (status === "cancelled") return;
  const counts = { updated, unknown: not_found.length, failed: failures.length };
  if (Object.values(counts).every((count) => count === 0)) return toast(t("online.nothing_to_fetch"));
  const details = { label: t("common.details"), run: () => void layers.open(FailuresDialog, { failures }) };
  layers.toast({
    message: t("online.fetched_many", counts),
    ...failures.length > 0 && { tone: "error", action: details },
  });
}

export async function fetchChosen(store: Store, { kind, paths, model }: ActionTarget): Promise<void> {
  if (!model) return await fetchMany(store, kind, { file_paths: paths, refresh: true });
  const { t, api, layers, toast } = store;
  toast(t("online.fetching"));
  try {
    const { warning } = await api.post<{ warning?: string }>(`${kind}/fetch-civitai`, { file_path: model.file_path });
    layers.toast(warning ? { message: warning, tone: "error" } : { message: t("online.fetched") });
  } catch (error) {
    // A miss is the one refusal that comes with 200.
    if ((error as { status?: number }).status !== 200) throw error;
    const action = { label: t("online.relink"), run: () => relink(store, { kind, paths, model }) };
    layers.toast({ message: t("online.not_found"), action });
  }
}

export function relink(store: Store, { kind, paths: [file_path] }: ActionTarget): Promise<void> {
  const { t, api, toast } = store;
  return askText(store, {
    title: t("online.relink_title"),
    label: t("downloads.link"),
    hint: t("online.relink_hint"),
    action: t("online.relink_action"),
    async run(url): Promise<void> {
      await api.post(`${kind}/relink-civitai`, { file_path, url });
      toast(t("online.fetched"));
    },
  });
}

export async function checkUpdates(
  { t, api, layers, route, toast }: Store,
  kind: string,
  chosen: object,
): Promise<void> {
  toast(t("job.check_updates"));
  const { records, status } = await api.post<UpdatesReply>(`${kind}/updates/refresh`, { ...chosen, force: true });
  if (status === "cancelled") return;
  const show = { label: t("online.show"), run: () => route.go(kindAddress(kind, { update_available_only: true })) };
  layers.toast({ message: t("online.updates_found", { count: records.length }), action: records[0] && show });
}

export async function saveExamples(store: Store, kinds: string[], paths?: string[]): Promise<void> {
  await store.api.post("download-example-images", { model_types: kinds, file_paths: paths, force: Boolean(paths) });
  tellOfDownloads(store, store.t("job.example_images"));
}

export async function openExamples({ api, copy }: Store, model_hash: string): Promise<void> {
  const { mode, path, uri } = await api.post<Record<string, string>>("open-example-images-folder", { model_hash });
  if (mode === "clipboard") await copy(path!);
  if (uri) open(uri, "_blank", "noopener");
}

export async function leaveOutModels(store: Store, { kind, paths }: ActionTarget, isLeftOut: boolean): Promise<void> {
  const request = { file_paths: paths, set: { skip_metadata_refresh: isLeftOut } };
  const reply = await store.api.post<ChangeReply>(`${kind}/bulk-edit`, request);
  offerUndo(store, store.t(isLeftOut ? "online.left_out" : "online.taken_in"), reply);
}
