import type { Anchors } from "../../files/anchors.ts";
import { Journal } from "../../files/journal.ts";
import { removeScratchFolders } from "../../files/scratch.ts";
import type { Feature, Foundation } from "../../foundation.ts";
import { Backups } from "../backup/backups.ts";
import { Doctor } from "../doctor/doctor.ts";
import { Editor } from "../edit/editor.ts";
import { ModelLocks } from "../edit/model_locks.ts";
import { Previews } from "../edit/previews.ts";
import { SidecarStore } from "../edit/sidecar_store.ts";
import type { Library } from "../library.ts";
import { Reuniter } from "../watch/reuniter.ts";
import { Watcher } from "../watch/watcher.ts";
import { Arranger } from "./arranger.ts";
import { Deduplicator } from "./deduplicator.ts";
import { FileChanges } from "./file_changes.ts";
import { History } from "./history.ts";
import { HistoryPages } from "./history_pages.ts";
import { Mover } from "./mover.ts";
import type { ChangeServices } from "./services.ts";
import { Templates } from "./templates.ts";
import { Trash } from "./trash.ts";
import { Upkeep } from "./upkeep.ts";

/** Every way to change the library. */
export interface Organizer extends Feature {
  journal: Journal;
  history: History;
  historyPages: HistoryPages;
  files: FileChanges;
  editor: Editor;
  previews: Previews;
  mover: Mover;
  trash: Trash;
  templates: Templates;
  arranger: Arranger;
  deduplicator: Deduplicator;
  reuniter: Reuniter;
  watcher: Watcher;
  backups: Backups;
  upkeep: Upkeep;
  doctor: Doctor;
}

function changeServices(base: Foundation & { library: Library }): ChangeServices {
  const { library, data } = base;
  const anchors = (): Anchors => ({
    data: data.path,
    ...Object.fromEntries(library.roots.all().map(({ id, path }) => [`root ${id}`, path])),
  });
  const journal = new Journal(base, anchors);
  const history = new History(base, anchors);
  const files = new FileChanges(journal, history);
  return {
    ...base,
    journal,
    history,
    files,
    locks: new ModelLocks(library.models),
    sidecars: new SidecarStore(library),
  };
}

export async function openOrganizer(base: Foundation & { library: Library }): Promise<Organizer> {
  const services = changeServices(base);
  const { journal, history, files } = services;
  const editor = new Editor(services);
  const backups = new Backups(services, editor);
  await removeScratchFolders(base.data.path);
  await backups.refill();
  await journal.recover();

  const mover = new Mover(services);
  const trash = new Trash(services);
  const templates = new Templates(base.settings);
  const reuniter = base.library.scanner.passListener = new Reuniter(services);
  const watcher = new Watcher(base);
  const upkeep = new Upkeep(services, backups, trash);
  return {
    journal,
    history,
    historyPages: new HistoryPages(base.db),
    files,
    editor,
    previews: new Previews(services),
    mover,
    trash,
    templates,
    arranger: new Arranger(services, templates, mover),
    deduplicator: new Deduplicator(services, editor, trash),
    reuniter,
    watcher,
    backups,
    upkeep,
    doctor: new Doctor({ ...services, backups }),
    start(): void {
      for (const service of [reuniter, watcher, upkeep]) service.start();
    },
  };
}
