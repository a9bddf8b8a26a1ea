/** Checks of the folders, the files and the settings. */
import { chunks } from "../../db/lists.ts";
import { type Kind, LORAS } from "../../formats/kinds.ts";
import type { Model } from "../model.ts";
import { DAY_SECONDS } from "../organize/trash.ts";
import type { ModelFilter } from "../query/filter.ts";
import type { Check, DoctorServices } from "./check.ts";

const PAGE = 500;
const OVERDUE_DAYS = 7;

function kindsInUse({ library }: DoctorServices): Kind[] {
  return [...new Set(library.roots.all().map(({ kind }) => kind))];
}

async function* modelsWhere(services: DoctorServices, filter: Omit<ModelFilter, "kind">): AsyncGenerator<Model> {
  const { listing, models } = services.library;
  for (const kind of kindsInUse(services)) {
    const { ids } = await listing.ids({ ...filter, kind, withMature: true });
    for (const page of chunks(ids, PAGE)) yield* await models.byIds(page);
  }
}

export const LIBRARY_CHECKS: readonly Check[] = [{
  id: "interrupted",
  title: "Interrupted changes",
  severity: "error",
  advice: "A change to these files is waiting for an absent drive, or another file is in its way. Nothing is lost.",
  find: ({ journal }) => journal.recover(),
}, {
  id: "folders",
  title: "Folders",
  severity: "warning",
  advice: "These folders cannot be read. Their models stay listed.",
  async *find(services): AsyncGenerator<string> {
    const { roots, scanner } = services.library;
    for (const { path, online } of roots.all()) if (!online) yield `${path} is offline`;
    for (const kind of kindsInUse(services)) {
      for (const { path, message } of await scanner.obstacles(kind)) yield `${path}: ${message}`;
    }
  },
}, {
  id: "files",
  title: "Models and side files",
  severity: "warning",
  advice: "These files have faults that only you can put right. None has been changed.",
  async *find(services): AsyncGenerator<string> {
    for await (const { path, problems } of modelsWhere(services, { problemsOnly: true })) {
      yield `${path}: ${problems.map(({ message }) => message).join(" ")}`;
    }
  },
}, {
  id: "missing",
  title: "Missing models",
  severity: "warning",
  advice: "These files are gone. Each gets its notes back if it turns up; forget those that will not.",
  async *find(services): AsyncGenerator<string> {
    for await (const { path } of modelsWhere(services, { shelf: "missing" })) yield path;
  },
}, {
  id: "filename_conflicts",
  title: "LoRAs with one name",
  severity: "warning",
  advice: "The short LoRA syntax cannot tell these apart. Rename them, or set lora_syntax_format to full.",
  async find({ library, settings }): Promise<string[]> {
    if (settings.values.lora_syntax_format === "full") return [];
    const groups = await library.duplicates.byName({ kind: LORAS, withMature: true });
    return groups.map((group) => group.map(({ path }) => path).join(", "));
  },
}, {
  id: "settings",
  title: "Settings",
  severity: "warning",
  advice: "These values in settings.json cannot be used.",
  find: ({ settings }) => Promise.resolve(settings.view.warnings),
}, {
  id: "backups",
  title: "Backups",
  severity: "warning",
  advice: "No snapshot has been made lately. A repair makes one.",
  async find({ backups, settings }): Promise<string[]> {
    const [last] = await backups.snapshots.list();
    const isOverdue = last && Date.now() / 1000 - last.time > OVERDUE_DAYS * DAY_SECONDS;
    return isOverdue && settings.values.backup_auto_enabled ? [`The last one is ${last.name}`] : [];
  },
  repair: ({ backups }) => backups.snapshot("auto"),
}];
