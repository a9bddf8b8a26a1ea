import { pickFolder } from "../components/folder_picker.ts";
import { kindAddress } from "../shell/addresses.ts";
import type { KindSummary } from "../shell/boot.ts";
import type { Store } from "../shell/store.ts";

export async function addFolders(store: Store, kind: string): Promise<void> {
  const { t, api, route } = store;
  const run = async (path: string): Promise<void> => {
    await api.post("folders/add", { paths: [path] });
    const { kinds } = await api.get<{ kinds: KindSummary[] }>("view/kinds");
    const filled = kinds.filter(({ has_folders }) => has_folders).map(({ id }) => id);
    if (filled[0] && !filled.includes(kind)) route.go(kindAddress(filled[0]));
  };
  await pickFolder(store, { title: t("picker.models_title"), action: t("picker.add"), forModels: true, run });
}

export async function rescan({ t, api, toast }: Store, kind: string, full = false): Promise<void> {
  const { summary } = await api.get<{ summary?: Record<string, number> }>(`${kind}/scan`, { full_rebuild: full });
  if (summary) toast(t("library.scanned", summary));
}
