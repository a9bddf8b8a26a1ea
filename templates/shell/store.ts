import { signal } from "@preact/signals";
import { type ComponentType, createContext } from "preact";
import { useContext } from "preact/hooks";
import { messageOf } from "../../src/formats/errors.ts";
import type { JobState } from "../../src/jobs/job.ts";
import { Api } from "./api.ts";
import {
  type Boot,
  formatPreferences,
  type KindSummary,
  type PageSettings,
  type Preferences,
  PREFERENCES_COOKIE,
} from "./boot.ts";
import { Formats, type Translate, translator } from "./i18n.ts";
import { Layers } from "./layers.ts";
import { CONNECTED, Live } from "./live.ts";
import { NoteDrafts } from "./note_drafts.ts";
import { Route } from "./route.ts";

const KEPT_JOBS = 30;
const YEAR_SECONDS = 365 * 24 * 60 * 60;

/** The state of one page: one for each request on the server, and one for the life of a tab. */
export class Store {
  readonly t: Translate;
  readonly format: Formats;
  readonly api: Api;
  readonly route: Route;
  readonly live = new Live();
  readonly layers = new Layers();
  readonly notes: NoteDrafts;
  readonly settings;
  readonly preferences;
  readonly kinds;
  /** The running jobs and the last few that ended, oldest first. */
  readonly jobs = signal<JobState[]>([]);
  /** The addresses that views asked the server to answer before it draws the page. */
  readonly wanted = new Set<string>();
  /** The views that `lazy` has loaded. */
  readonly views = new Map<object, ComponentType<never>>();

  constructor(readonly boot: Boot) {
    this.t = translator(boot.settings.language, boot.messages);
    this.format = new Formats(boot.settings.language);
    this.api = new Api(this.t("common.unreachable"));
    this.route = new Route(boot.address);
    this.notes = new NoteDrafts(this.api, this.live);
    this.settings = signal(boot.settings);
    this.preferences = signal(boot.preferences);
    this.kinds = signal(boot.kinds);
  }

  /** Begins to follow the server. */
  connect(): void {
    // A failure here means that the connection is lost, which is shown, and mended, in one place.
    const refresh = (): void => void this.#refreshSettings().catch(() => {});
    this.live.on<{ job: JobState }>("job", ({ job }) => this.#takeJob(job));
    this.live.on("settings_changed", refresh);
    this.live.on(CONNECTED, () => {
      // The server begins by telling which jobs still run.
      this.jobs.value = this.jobs.peek().filter(({ status }) => status !== "running");
      refresh();
    });
    this.notes.resume();
    this.live.connect();
  }

  kindTitle = (id: string): string =>
    this.boot.messages[`kind.${id}`] ?? this.kinds.value.find((kind) => kind.id === id)?.title ?? id;

  /** With `undo`, the toast offers it. An undo that gives false has failed in part, and has said so itself. */
  toast = (message: string, undo?: () => Promise<unknown>): void => {
    const run = (): Promise<unknown> =>
      this.attempt(async () => await undo!() !== false && this.toast(this.t("common.undone")));
    this.layers.toast({ message, action: undo && { label: this.t("common.undo"), run } });
  };

  /** Runs what the user asked for. A failure becomes a toast, and the result undefined. */
  attempt = async <Result>(work: () => Result | Promise<Result>): Promise<Result | undefined> => {
    try {
      return await work();
    } catch (error) {
      this.layers.toast({ message: messageOf(error), tone: "error" });
    }
  };

  copy = (text: string): Promise<void> =>
    this.attempt(async () => {
      await writeClipboard(text);
      this.toast(this.t("common.copied"));
    });

  /** Shows the change at once, and takes it back and throws if the server refuses. */
  saveSettings = async (changes: Partial<PageSettings>): Promise<void> => {
    const before = this.settings.peek();
    this.settings.value = { ...before, ...changes };
    await this.api.post("settings", changes).catch((error: unknown) => {
      this.settings.value = before;
      throw error;
    });
  };

  prefer = (changes: Partial<Preferences>): void => {
    const preferences = this.preferences.value = { ...this.preferences.peek(), ...changes };
    const lasting = `path=/; max-age=${YEAR_SECONDS}; samesite=lax`;
    document.cookie = `${PREFERENCES_COOKIE}=${formatPreferences(preferences)}; ${lasting}`;
    document.documentElement.dataset.theme = preferences.theme;
  };

  #takeJob(job: JobState): void {
    const jobs = this.jobs.peek();
    const all = jobs.some(({ id }) => id === job.id)
      ? jobs.map((old) => old.id === job.id ? job : old)
      : [...jobs, job];
    this.jobs.value = all.filter(({ status }, index) => status === "running" || index >= all.length - KEPT_JOBS);
  }

  async #refreshSettings(): Promise<void> {
    const [{ settings }, { kinds }] = await Promise.all([
      this.api.get<{ settings: PageSettings }>("settings"),
      this.api.get<{ kinds: KindSummary[] }>("view/kinds"),
    ]);
    if (settings.language !== this.boot.settings.language) return location.reload();
    if (JSON.stringify(settings) !== JSON.stringify(this.settings.peek())) this.settings.value = settings;
    if (JSON.stringify(kinds) !== JSON.stringify(this.kinds.peek())) this.kinds.value = kinds;
  }
}

async function writeClipboard(text: string): Promise<void> {
  if (navigator.clipboard) return await navigator.clipboard.writeText(text);
  // A page on plain HTTP, as on a home network, has only the old way.
  document.addEventListener("copy", (event) => {
    event.preventDefault();
    event.clipboardData?.setData("text/plain", text);
  }, { once: true });
  document.execCommand("copy");
}

export const StoreContext = createContext<Store | undefined>(undefined);

export function useStore(): Store {
  return useContext(StoreContext)!;
}
