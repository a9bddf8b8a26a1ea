/** Notes on their way to the server. Each stays in the browser's storage until it has arrived. */
import { signal } from "@preact/signals";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { type Api, type ApiError, withQuery } from "./api.ts";
import { CONNECTED, type Live } from "./live.ts";

const KEY_PREFIX = "lora-manager.note.";
const PAUSE_MS = 800;
const SITTING_MS = 5 * 60_000;

/** Told to the page's own listeners, with the model as `item`. */
export const NOTE_SAVED = "note_saved";

export interface Draft {
  kind: string;
  model: Pick<ModelItem, "id" | "file_path" | "sha256">;
  /** The note that the user began from. */
  base: string;
  text: string;
  /** Why the last attempt to save it failed. */
  failure?: { status: number; message: string };
}

/** If the note was also changed elsewhere, neither text is thrown away. */
function mergedNote(theirs: string, { base, text }: Pick<Draft, "base" | "text">): string {
  const lines = (note: string): string => note.replaceAll("\r\n", "\n");
  return lines(theirs) === lines(base) || text.includes(lines(theirs)) ? text : `${theirs}\n\n${text}`;
}

/** Storage may be full or forbidden. A draft then lasts as long as the tab. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

export class NoteDrafts {
  /** By the model's path. */
  readonly #drafts = signal<ReadonlyMap<string, Draft>>(new Map());
  /** The history entry that the next save of the same note joins. */
  #last?: { path: string; id?: string; time: number };
  #timer?: ReturnType<typeof setTimeout>;
  #sending = Promise.resolve();

  constructor(private readonly api: Api, private readonly live: Live) {}

  of({ id, file_path, sha256 }: ModelItem): Draft | undefined {
    const drafts = this.#drafts.value;
    return drafts.get(file_path) ??
      [...drafts.values()].find(({ model }) => model.id === id && model.sha256 === sha256);
  }

  write(kind: string, item: ModelItem, before: string, text: string): void {
    const { id, file_path, sha256 } = item;
    const { model, base, failure } = this.of(item) ?? { model: { id, file_path, sha256 }, base: before };
    this.#keep(model.file_path, { kind, model, base, text, failure });
    clearTimeout(this.#timer);
    this.#timer = setTimeout(this.send, PAUSE_MS);
  }

  send = (): Promise<void> =>
    this.#sending = this.#sending.then(async () => {
      for (const path of this.#drafts.peek().keys()) await this.#sendOne(path);
    });

  /** Takes up what an earlier visit left unsaved, and sends it whenever the server is there. */
  resume(): void {
    for (const key of withStorage((storage) => Object.keys(storage)) ?? []) {
      const draft = key.startsWith(KEY_PREFIX) && withStorage<Partial<Draft>>((storage) => JSON.parse(storage[key]));
      if (draft && draft.model && typeof draft.text === "string") this.#keep(draft.model.file_path, draft as Draft);
    }
    this.live.on(CONNECTED, this.send);
  }

  async #sendOne(path: string): Promise<void> {
    const draft = this.#drafts.peek().get(path)!;
    try {
      const { file_path, notes } = await this.#current(draft);
      const saved = { file_path, notes: mergedNote(notes, draft) };
      const continues = this.#last?.path === path && Date.now() - this.#last.time < SITTING_MS
        ? this.#last.id
        : undefined;
      const route = withQuery(`${draft.kind}/save-metadata`, { continues });
      const { item, operation_id } = await this.api.post<{ item: ModelItem; operation_id: string | null }>(
        route,
        saved,
      );
      this.#last = { path, id: operation_id ?? continues, time: Date.now() };
      const latest = this.#drafts.peek().get(path)!;
      const isTypedOn = latest.text !== draft.text;
      this.#keep(path, isTypedOn ? { ...latest, base: draft.text, failure: undefined } : undefined);
      this.live.emit({ type: NOTE_SAVED, item });
    } catch (error) {
      const { status, message } = error as ApiError;
      this.#keep(path, { ...this.#drafts.peek().get(path)!, failure: { status, message } });
    }
  }

  /** The model may have been moved since. Its id alone is not proof: in another library, it is another model's. */
  async #current({ kind, model, base }: Draft): Promise<Pick<ModelItem, "file_path" | "notes">> {
    const item = await this.api.get<ModelItem>(`${kind}/item`, { id: model.id });
    const isSame = item.file_path === model.file_path || (model.sha256 !== "" && item.sha256 === model.sha256);
    return isSame ? item : { file_path: model.file_path, notes: base };
  }

  #keep(path: string, draft: Draft | undefined): void {
    const drafts = new Map(this.#drafts.peek());
    if (draft) drafts.set(path, draft);
    else drafts.delete(path);
    this.#drafts.value = drafts;
    const key = KEY_PREFIX + path;
    withStorage((storage) => draft ? storage.setItem(key, JSON.stringify(draft)) : storage.removeItem(key));
  }
}
