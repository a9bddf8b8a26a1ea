import { chooseFiles } from "../components/files.ts";
import type { Store } from "../shell/store.ts";
import { NeedsDialog } from "./needs_dialog.ts";
import { UploadDialog } from "./upload_dialog.ts";

const READABLE = ".png,.jpg,.jpeg,.webp,.gif,.bmp,.json";
/** The server's limit. Checking it here spares the upload of a model that was dropped by mistake. */
const MOST_BYTES = 128 * 1024 * 1024;

/** One file is examined. Several pictures are offered for import. */
export function openFiles({ layers, t }: Store, files: File[]): void {
  const fitting = files.filter(({ size }) => size <= MOST_BYTES);
  const pictures = fitting.filter(({ type }) => type.startsWith("image/"));
  const file = pictures[0] ?? fitting[0];
  if (pictures.length > 1) void layers.open(UploadDialog, { files: pictures });
  else if (file) void layers.open(NeedsDialog, { file });
  else if (files[0]) throw new Error(t("needs.too_large", { name: files[0].name }));
}

export async function pickAndOpen(store: Store): Promise<void> {
  openFiles(store, await chooseFiles(READABLE, { multiple: true }));
}
