/** What the widgets of one browser tab share. */
import { signal } from "@preact/signals";
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { messageOf } from "../../src/formats/errors.ts";
import type { NodeModel, Resolved } from "../../src/http/routes/comfy/nodes.ts";
import { Api, ApiError } from "../../templates/shell/api.ts";
import type { PageSettings } from "../../templates/shell/boot.ts";
import { type Translate, translator } from "../../templates/shell/i18n.ts";
import { allNodes } from "./graph.ts";
import type { ComfyApp, Graph, GraphNode } from "./host.ts";

const REFRESH_DELAY_MS = 30;
const TRUSTED_MS = 10_000;
const TOAST_MS = 10_000;

export class Session {
  readonly t: Translate;
  readonly api: Api;
  /** The model whose picture is shown, and beside what. */
  readonly preview = signal<{ model: NodeModel; beside: DOMRect } | undefined>(undefined);
  /** The nodes whose saved values are being put back, which must not be taken for edits. */
  readonly restoring = new WeakSet<GraphNode>();
  readonly #followers = new WeakMap<GraphNode, (() => unknown)[]>();
  readonly #replies = new Map<string, Promise<unknown>>();
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly app: ComfyApp, readonly settings: PageSettings | undefined, messages: Record<string, string>) {
    this.t = translator(settings?.language ?? "en", messages);
    this.api = new Api(this.t("common.unreachable"));
  }

  /** The settings are refused to a browser that has not logged in. Its workflows must stay editable all the same. */
  static async open(app: ComfyApp): Promise<Session> {
    const api = new Api("");
    const { settings } = await api.get<{ settings?: PageSettings }>("settings").catch(() => ({ settings: undefined }));
    return new Session(app, settings, await api.get(`/loras_static/locales/${settings?.language ?? "en"}.json`));
  }

  get graph(): Graph {
    return this.app.rootGraph ?? this.app.graph;
  }

  /** `follow` is called after every change of the graph, for as long as the node is in it. */
  follow(node: GraphNode, follow: () => unknown): void {
    this.#followers.set(node, [...this.#followers.get(node) ?? [], follow]);
    this.refresh();
  }

  refresh = (): void => {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      for (const node of allNodes(this.graph)) for (const follow of this.#followers.get(node) ?? []) follow();
    }, REFRESH_DELAY_MS);
  };

  /** Tells ComfyUI of an edit, which it needs for undo and for keeping unsaved work. */
  edited(): void {
    const tracker = this.app.extensionManager.workflow.activeWorkflow?.changeTracker;
    (tracker?.captureCanvasState ?? tracker?.checkState)?.call(tracker);
    this.refresh();
  }

  /** For questions that every refresh asks again. */
  ask<Reply>(path: string, body?: object): Promise<Reply> {
    const key = JSON.stringify([path, body]);
    if (!this.#replies.has(key)) {
      this.#replies.set(key, body ? this.api.post(path, body) : this.api.get(path));
      setTimeout(() => this.#replies.delete(key), TRUSTED_MS);
    }
    return this.#replies.get(key) as Promise<Reply>;
  }

  /** The library may have changed. */
  forget = (): void => {
    this.#replies.clear();
    this.refresh();
  };

  async resolve(kind: string, names: string[]): Promise<Resolved[]> {
    if (names.length === 0) return [];
    return (await this.ask<{ results: Resolved[] }>("comfy/resolve", { kind, names })).results;
  }

  explain(error: unknown): string {
    return error instanceof ApiError && error.status === 401 ? this.t("comfy.log_in") : messageOf(error);
  }

  toast(severity: "success" | "warn" | "error", detail: string): void {
    this.app.extensionManager.toast.add({ severity, summary: "LoRA Manager", detail, life: TOAST_MS });
  }

  /** Runs what the user asked for. A failure becomes a toast. */
  async attempt(work: () => Promise<unknown>): Promise<void> {
    await work().catch((error: unknown) => this.toast("error", this.explain(error)));
  }
}

/** Hands on the result of the latest piece of work only, however the replies overtake each other. */
export function latestOnly(): <Result>(work: Promise<Result>, use: (result: Result) => void) => Promise<void> {
  let latest: unknown;
  return async (work, use) => {
    latest = work;
    const result = await work;
    if (latest === work) use(result);
  };
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext)!;
}
