/** What the entries of a model's menu do. */
import type { Shown } from "../../src/http/routes/organize/locations.ts";
import { askText, confirm } from "../components/dialog.ts";
import { chooseFiles } from "../components/files.ts";
import { editModels } from "../models/edits.ts";
import type { ActionTarget } from "../shell/extension.ts";
import type { Store } from "../shell/store.ts";
import { EditDialog } from "./edit_dialog.ts";
import { MoveDialog } from "./move_dialog.ts";
import { OrganizeDialog } from "./organize_dialog.ts";
import { type ChangeReply, offerUndo } from "./undo.ts";

type Action = (store: Store, target: ActionTarget) => Promise<unknown>;

export const rename: Action = (store, { kind, paths, model }) => {
  const { t, api, layers } = store;
  if (!model) return layers.open(OrganizeDialog, { scope: { kind, paths }, renames: true });
  const run = async (new_file_name: string): Promise<void> => {
    const reply = await api.post<ChangeReply>(`${kind}/rename`, { file_path: model.file_path, new_file_name });
    offerUndo(store, t("change.renamed_to", { name: new_file_name }), reply);
  };
  const texts = { title: t("rename.title"), label: t("rename.label"), hint: t("rename.hint") };
  return askText(store, { ...texts, value: model.file_name, action: t("rename.submit"), run });
};

const replacePreview: Action = async (store, { kind, model }) => {
  const [file] = await chooseFiles("image/*,video/mp4,video/webm,.jxl");
  if (!file) return;
  const form = new FormData();
  form.set("preview_file", file);
  form.set("model_path", model!.file_path);
  offerUndo(store, store.t("change.preview"), await store.api.send("POST", `${kind}/replace-preview`, form));
};

/** One model simply goes to the trash. A selection may reach far beyond the screen, so its size is shown first. */
const moveToTrash: Action = async (store, { kind, paths }) => {
  const { t, api, settings } = store;
  const message = t("trash.confirm", { count: paths.length, days: settings.value.trash_retention_days });
  const question = { title: t("action.delete"), message, action: t("action.delete"), danger: true };
  if (paths.length > 1 && !await confirm(store, question)) return;
  const reply = await api.post<ChangeReply>(`${kind}/bulk-delete`, { file_paths: paths });
  offerUndo(store, t("change.deleted", { count: reply.success_count ?? 0 }), reply);
};

const showInFolder: Action = async ({ api, copy }, { model }) => {
  const { mode, path } = await api.post<Shown>("open-file-location", { file_path: model!.file_path });
  if (mode === "clipboard") await copy(path);
};

const forget: Action = async (store, { kind, model }) => {
  const action = store.t("action.forget");
  if (!await confirm(store, { title: action, message: store.t("missing.confirm"), action, danger: true })) return;
  await store.api.post(`${kind}/forget-missing`, { ids: [model!.id] });
};

export const ACTIONS = {
  edit: (store, target) => store.layers.open(EditDialog, { target }),
  favorite: (store, target) => editModels(store, target, "change.favorited", { favorite: true }),
  unfavorite: (store, target) => editModels(store, target, "change.unfavorited", { favorite: false }),
  replace_preview: replacePreview,
  show_in_folder: showInFolder,
  rename,
  move: (store, target) => store.layers.open(MoveDialog, { target }),
  organize: (store, { kind, paths }) => store.layers.open(OrganizeDialog, { scope: { kind, paths } }),
  exclude: (store, target) => editModels(store, target, "change.excluded", { exclude: true }),
  include: (store, target) => editModels(store, target, "change.included", { exclude: false }),
  delete: moveToTrash,
  forget,
} satisfies Record<string, Action>;
