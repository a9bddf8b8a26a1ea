import type { Journal } from "../../files/journal.ts";
import type { Foundation } from "../../foundation.ts";
import type { ModelLocks } from "../edit/model_locks.ts";
import type { SidecarStore } from "../edit/sidecar_store.ts";
import type { Library } from "../library.ts";
import type { FileChanges } from "./file_changes.ts";
import type { History } from "./history.ts";

/** What every way of changing a model is built on. */
export interface ChangeServices extends Foundation {
  library: Library;
  journal: Journal;
  history: History;
  files: FileChanges;
  locks: ModelLocks;
  sidecars: SidecarStore;
}
