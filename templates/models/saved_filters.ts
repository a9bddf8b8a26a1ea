import { askText } from "../components/dialog.ts";
import { toParams } from "../shell/api.ts";
import type { Store } from "../shell/store.ts";
import { queryInAddress } from "./list_query.ts";

export interface SavedFilter {
  kind: string;
  name: string;
  /** As in the page's address. */
  query: string;
}

export function savedFilters({ settings }: Store): SavedFilter[] {
  const saved: unknown = settings.value.saved_filters;
  const isWhole = (entry: Partial<SavedFilter> | null): boolean =>
    [entry?.kind, entry?.name, entry?.query].every((part) => typeof part === "string");
  return Array.isArray(saved) ? saved.filter(isWhole) : [];
}

export function currentFilter(store: Store): string {
  return toParams(queryInAddress(store)).toString();
}

function others(store: Store, { kind, name }: Omit<SavedFilter, "query">): SavedFilter[] {
  return savedFilters(store).filter((saved) => saved.kind !== kind || saved.name !== name);
}

function keep(store: Store, filter: SavedFilter): Promise<void> {
  return store.saveSettings({ saved_filters: [...others(store, filter), filter] });
}

export function saveFilter(store: Store, kind: string): Promise<void> {
  const { t } = store;
  const run = (name: string): Promise<void> => keep(store, { kind, name, query: currentFilter(store) });
  return askText(store, { title: t("filter.save"), label: t("model.name"), action: t("common.save"), run });
}

export async function forgetFilter(store: Store, filter: SavedFilter): Promise<void> {
  await store.saveSettings({ saved_filters: others(store, filter) });
  store.toast(store.t("filter.removed", { name: filter.name }), () => keep(store, filter));
}
