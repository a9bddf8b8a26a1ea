/** What the command palette offers for what has been typed. */
import { Bookmark, Images } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { ModelItem, ModelPage } from "../../src/http/wire/model_item.ts";
import { savedFilters } from "../models/saved_filters.ts";
import { displayName } from "../models/text.ts";
import { kindAddress, kindAt, MAIN_KINDS, modelAddress } from "../shell/addresses.ts";
import { useExtensions } from "../shell/extensions.ts";
import { simplified } from "../shell/i18n.ts";
import type { Icon } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

const TYPING_MS = 60;
const MODELS_OF_A_KIND = 6;

export interface Entry {
  label: string;
  /** What sort of thing it is. */
  hint?: string;
  icon?: Icon;
  model?: ModelItem;
  run(): unknown;
}

export function useCommands(typed: string): Entry[] {
  const store = useStore(), { t, route, kinds, kindTitle } = store;
  const kind = kindAt(route.path, kinds.value);
  const place = (label: string, icon: Icon, address: string): Entry => {
    return { label, icon, hint: t("palette.go"), run: () => route.go(address) };
  };
  const all: Entry[] = [
    ...kinds.value.filter(({ id, has_folders }) => has_folders || MAIN_KINDS.includes(id))
      .map(({ id }) => place(kindTitle(id), Images, kindAddress(id))),
    ...useExtensions("pages").map(({ title, icon, path }) => place(t(title), icon, path)),
    ...savedFilters(store).map(({ name, kind, query }) => place(name, Bookmark, `${kindAddress(kind)}?${query}`)),
    ...useExtensions("libraryActions").filter(({ when }) => kind && (when?.(kind, store) ?? true))
      .map(({ label, icon, run }) => ({ label: t(label), icon, run: () => run(kind!, store) })),
    ...useExtensions("commands").filter(({ when }) => when?.(store) ?? true)
      .map(({ label, icon, run }) => ({ label: t(label), icon, run: () => run(store) })),
  ];
  const words = simplified(typed).split(/\s+/);
  return all.filter(({ label }) => words.every((word) => simplified(label).includes(word)));
}

/** Models of every kind. The last ones stay while the next are looked for. */
export function useFoundModels(search: string): { entries: Entry[]; error?: Error; loading: boolean } {
  const { api, kinds, kindTitle, route, settings } = useStore();
  const [found, setFound] = useState<{ search: string; entries: Entry[]; error?: Error }>({ search: "", entries: [] });
  useEffect(() => {
    const request = new AbortController();
    const ofKind = async (kind: string): Promise<Entry[]> => {
      const { items } = await api.get<ModelPage>(
        `${kind}/list`,
        { search, page_size: MODELS_OF_A_KIND },
        request.signal,
      );
      return items.map((model) => ({
        label: displayName(model, settings.value),
        hint: kindTitle(kind),
        model,
        run: () => route.go(modelAddress(kind, model.id)),
      }));
    };
    const timer = setTimeout(async () => {
      const asked = kinds.value.filter(({ has_folders }) => has_folders && search).map(({ id }) => ofKind(id));
      const outcome = await Promise.all(asked)
        .then((lists) => ({ entries: lists.flat() }), (error: Error) => ({ entries: [], error }));
      if (!request.signal.aborted) setFound({ search, ...outcome });
    }, TYPING_MS);
    return () => {
      clearTimeout(timer);
      request.abort();
    };
  }, [search]);
  return { ...found, loading: found.search !== search };
}
