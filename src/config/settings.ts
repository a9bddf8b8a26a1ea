import PQueue from "p-queue";
import { writeAtomically } from "../files/atomic_write.ts";
import { readText } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { type JsonObject, parseExactJson, requireObject } from "../formats/json.ts";
import { formatBytes, LIMITS } from "../formats/limits.ts";
import { below } from "../formats/paths.ts";
import { type DataFolder, SETTINGS_FILE } from "./data_folder.ts";
import { mapPaths, type SettingsView, viewOf, withValues } from "./settings_document.ts";
import type { SettingValues } from "./settings_schema.ts";
import { resolveStored, toStored } from "./stored_paths.ts";

export async function readSettingsFile(path: string): Promise<JsonObject | undefined> {
  const text = await readText(path, LIMITS.settingsBytes);
  if (text === undefined) return undefined;
  return text.trim() ? requireObject(parseExactJson(text, path), path) : {};
}

type Listener = () => void | Promise<void>;

/** `settings.json`. In memory every path is absolute. */
export class Settings {
  readonly file: string;
  #view: SettingsView = viewOf({});
  readonly #listeners: Listener[] = [];
  readonly #writes = new PQueue({ concurrency: 1 });

  private constructor(readonly data: DataFolder) {
    this.file = below(data.path, SETTINGS_FILE);
  }

  /** `firstRun` gives the document to start from when there is no file yet. */
  static async open(data: DataFolder, firstRun: () => Promise<JsonObject>): Promise<Settings> {
    const settings = new Settings(data);
    const stored = await readSettingsFile(settings.file);
    const document = stored ?? await firstRun();
    if (data.portable && document.use_portable_settings !== true) {
      await settings.#save({ ...document, use_portable_settings: true });
    } else if (!stored && Object.keys(document).length > 0) await settings.#save(document);
    else await settings.#adopt(document);
    return settings;
  }

  get values(): Readonly<SettingValues> {
    return this.#view.values;
  }

  get view(): Readonly<SettingsView> {
    return this.#view;
  }

  /** A change is complete once its listeners are. */
  onChange(listener: Listener): void {
    this.#listeners.push(listener);
  }

  /** Sets keys, and resets those whose value is null. */
  set(changes: Partial<SettingValues> | JsonObject): Promise<void> {
    if ((changes.use_portable_settings ?? this.data.portable) !== this.data.portable) {
      const message = "use_portable_settings: portable mode is chosen at start, with --portable.";
      return Promise.reject(new AppError("invalid", message));
    }
    return this.edit((document) => withValues(document, changes));
  }

  /** Changes the whole document. It is read afresh, so what the user typed into the file meanwhile stays. */
  edit(change: (document: JsonObject) => JsonObject): Promise<void> {
    return this.#writes.add(async () => {
      await this.#save(change(await this.#resolved(await readSettingsFile(this.file) ?? {})));
      for (const listener of this.#listeners) await listener();
    });
  }

  #resolved(document: JsonObject): Promise<JsonObject> {
    return mapPaths(document, (path) => Promise.resolve(resolveStored(this.data, path)));
  }

  async #adopt(document: JsonObject): Promise<void> {
    this.#view = viewOf(await this.#resolved(document));
  }

  async #save(document: JsonObject): Promise<void> {
    const text = JSON.stringify(await mapPaths(document, (path) => toStored(this.data, path)), null, 2) + "\n";
    const bytes = new TextEncoder().encode(text);
    if (bytes.length > LIMITS.settingsBytes) {
      throw new AppError("too_large", `The settings would pass their limit of ${formatBytes(LIMITS.settingsBytes)}.`);
    }
    await writeAtomically(this.file, bytes, { mode: 0o600 });
    await this.#adopt(document);
  }
}
