import type { Anchors } from "../../files/anchors.ts";
import { Journal } from "../../files/journal.ts";
import type { Feature, Foundation } from "../../foundation.ts";
import { Editor } from "../edit/editor.ts";
import { ModelLocks } from "../edit/model_locks.ts";
import { Previews } from "../edit/previews.ts";
import { SidecarStore } from "../edit/sidecar_store.ts";
import type { Library } from "../library.ts";
import { FileChanges } from "./file_changes.ts";
import { History } from "./history.ts";

/** Every way to change the library. */
export interface Organizer extends Feature {
  journal: Journal;
  history: History;
  files: FileChanges;
  editor: Editor;
  previews: Previews;
}

export async function openOrganizer(base: Foundation & { library: Library }): Promise<Organizer> {
  const { library, data } = base;
  const { models, roots } = library;
  const anchors = (): Anchors => ({
    data: data.path,
    ...Object.fromEntries(roots.all().map(({ id, path }) => [`root ${id}`, path])),
  });
  const journal = new Journal(base, anchors);
  await journal.recover();

  const history = new History(base, anchors);
  const files = new FileChanges(journal, history);
  const locks = new ModelLocks(models);
  const sidecars = new SidecarStore(library);
  const editor = new Editor(models, locks, sidecars, history);
  const previews = new Previews({ models, locks, sidecars, history, journal, files });
  return { journal, history, files, editor, previews };
}
