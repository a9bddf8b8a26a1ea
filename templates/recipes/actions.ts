/** What can be done with one recipe or several. */
import {
  Copy,
  FileDown,
  FolderInput,
  Pencil,
  RefreshCw,
  Send,
  Share2,
  Star,
  Tag,
  Trash2,
  Workflow,
  Wrench,
} from "lucide-preact";
import type { Mended } from "../../src/http/routes/recipes/repairs.ts";
import type { RecipeItem } from "../../src/http/routes/recipes/wire.ts";
import { type Mode, sendLoras, sendWorkflow } from "../comfy/send.ts";
import { askText } from "../components/dialog.ts";
import { download } from "../components/files.ts";
import { splitTags } from "../components/tags.ts";
import { offerUndo } from "../organize/undo.ts";
import { apiAddress } from "../shell/api.ts";
import type { MenuEntry, MenuItem } from "../shell/layers.ts";
import type { Store } from "../shell/store.ts";
import { recipeRoute } from "./addresses.ts";
import { EditDialog, MoveDialog } from "./dialogs.ts";

interface Changed {
  operation_id: string | null;
  failed?: { id: string; reason: string }[];
}

export function report(store: Store, message: string, { operation_id, failed = [] }: Changed): void {
  const results = failed.map(({ id, reason }) => ({ file_path: id, error: reason }));
  offerUndo(store, message, { operation_id, failure_count: failed.length, results });
}

async function update(store: Store, id: string, changes: object): Promise<void> {
  report(store, store.t("detail.saved"), await store.api.send("PUT", recipeRoute(id, "update"), changes));
}

export async function deleteRecipes(store: Store, recipe_ids: string[]): Promise<void> {
  const reply = await store.api.post<Changed & { deleted: string[] }>("recipes/bulk-delete", { recipe_ids });
  const { route } = store;
  if (reply.deleted.includes(route.params.get("recipe") ?? "")) route.update({ recipe: undefined }, { replace: true });
  report(store, store.t("recipes.deleted", { count: reply.deleted.length }), reply);
}

export async function mend(store: Store, mending: "repair" | "rematch", recipe_ids: string[]): Promise<void> {
  const reply = await store.api.post<Mended>(`recipes/${mending}-bulk`, { recipe_ids });
  report(store, store.t("recipes.changed", { count: reply.repaired }), reply);
}

export function bulkActions(
  store: Store,
  ids: string[],
): Record<"tag" | "favorite" | "move" | "repair" | "delete", MenuItem> {
  const { t, api, layers } = store;
  const change = async (changes: object): Promise<void> => {
    const reply = await api.post<Changed & { total_updated: number }>("recipes/bulk-update", {
      recipe_ids: ids,
      ...changes,
    });
    report(store, t("recipes.changed", { count: reply.total_updated }), reply);
  };
  const addTags = (): Promise<void> =>
    askText(store, {
      title: t("recipes.add_tags"),
      label: t("model.tags"),
      hint: t("recipes.tags_hint"),
      action: t("common.add"),
      run: (text) => change({ add_tags: splitTags(text) }),
    });
  const moveTo = async (target_path: string): Promise<void> => {
    const reply = await api.post<Changed & { success_count: number }>("recipes/move-bulk", {
      recipe_ids: ids,
      target_path,
    });
    report(store, t("recipes.moved", { count: reply.success_count }), reply);
  };
  return {
    tag: { label: t("recipes.add_tags"), icon: Tag, run: () => void addTags() },
    favorite: { label: t("model.favorite"), icon: Star, run: () => change({ favorite: true }) },
    move: { label: t("move.submit"), icon: FolderInput, run: () => void layers.open(MoveDialog, { run: moveTo }) },
    repair: { label: t("recipes.repair"), icon: Wrench, run: () => mend(store, "repair", ids) },
    delete: { label: t("common.delete"), icon: Trash2, danger: true, run: () => deleteRecipes(store, ids) },
  };
}

export interface RecipeActions extends Record<"share" | "edit" | "favorite", MenuItem> {
  copy: MenuItem | false;
  send: MenuItem | false;
  /** Those that have no button of their own in the detail view. */
  more: MenuEntry[];
}

export function recipeActions(store: Store, recipe: RecipeItem): RecipeActions {
  const { t, api, layers } = store, { id, favorite } = recipe;
  const bulk = bulkActions(store, [id]), hasLoras = recipe.loras.length > 0;
  const syntax = async (): Promise<string> => (await api.get<{ syntax: string }>(recipeRoute(id, "syntax"))).syntax;
  const send = async (mode: Mode): Promise<void> => sendLoras(store, await syntax(), mode);
  const share = async (): Promise<void> =>
    download((await api.get<{ download_url: string }>(recipeRoute(id, "share"))).download_url);
  const edit = (): unknown => layers.open(EditDialog, { recipe, run: (changes: object) => update(store, id, changes) });
  return {
    copy: hasLoras &&
      { label: t("action.copy_syntax"), icon: Copy, run: async () => store.copy(await syntax()) },
    send: hasLoras && { label: t("comfy.send"), icon: Send, run: () => send("append") },
    share: { label: t("recipes.share"), icon: Share2, run: share },
    edit: { label: t("common.edit"), icon: Pencil, run: () => void edit() },
    favorite: { ...bulk.favorite, checked: favorite, run: () => update(store, id, { favorite: !favorite }) },
    more: [
      hasLoras && { label: t("comfy.replace"), icon: Send, run: () => send("replace") },
      recipe.has_workflow && { label: t("recipes.send_workflow"), icon: Workflow, run: () => sendWorkflow(store, id) },
      recipe.has_workflow && {
        label: t("recipes.save_workflow"),
        icon: FileDown,
        run: () => download(apiAddress(recipeRoute(id, "workflow"), { download: true })),
      },
      bulk.move,
      bulk.repair,
      Boolean(recipe.source_path) && {
        label: t("recipes.reimport"),
        icon: RefreshCw,
        run: async () => report(store, t("detail.saved"), await api.post(recipeRoute(id, "reimport"))),
      },
      "separator",
      bulk.delete,
    ],
  };
}

export function recipeMenu(store: Store, recipe: RecipeItem): MenuEntry[] {
  const { copy, send, share, edit, favorite, more } = recipeActions(store, recipe);
  return [send, copy, share, "separator", favorite, edit, ...more];
}
