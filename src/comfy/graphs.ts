/** The graphs that are open in ComfyUI's browser tabs, and the way to them. */
import { within } from "./within.ts";

const ROLL_CALL_MS = 2000;
/** Once the known tabs have answered, others get this long. */
const STRAGGLER_MS = 50;
const FRESH_MS = 5000;
const MAX_TABS = 100;

export interface NodeAddress {
  node_id: string | number;
  graph_id?: string;
}

/** A node as its tab describes it. */
export type GraphNode = NodeAddress & Record<string, unknown>;

export type Delivery = { delivered: true } | { delivered: false; reason: string };

/** Hands an event to every tab of one ComfyUI. */
export type Link = (event: string, data: object) => void;

export const NOT_ATTACHED = "No ComfyUI is attached. Start ComfyUI with the lora-manager plugin; " +
  "on another machine, give the plugin this manager's address as LM_REMOTE_URL.";
export const NO_TAB = "ComfyUI is running, but its page is not open in a browser.";

export class Graphs {
  readonly #links = new Set<Link>();
  readonly #tabs = new Map<string, { nodes: GraphNode[]; seenAt: number }>();
  readonly #listeners = new Set<() => void>();

  get isAttached(): boolean {
    return this.#links.size > 0;
  }

  attach(link: Link): Disposable {
    this.#links.add(link);
    return { [Symbol.dispose]: () => void this.#links.delete(link) };
  }

  register(tab: string, nodes: GraphNode[]): void {
    this.#tabs.delete(tab);
    this.#tabs.set(tab, { nodes, seenAt: performance.now() });
    if (this.#tabs.size > MAX_TABS) this.#tabs.delete(this.#tabs.keys().next().value!);
    for (const listener of this.#listeners) listener();
  }

  forget(tab: string): void {
    this.#tabs.delete(tab);
  }

  emit(event: string, data: object): void {
    for (const link of this.#links) link(event, data);
  }

  /** Asks the tabs what they show now. One that has stopped answering is forgotten. */
  async openTabs(): Promise<Map<string, GraphNode[]>> {
    if (!this.isAttached) return new Map();
    const askedAt = performance.now();
    const answered = Promise.withResolvers<void>();
    const listener = (): void => {
      if (this.#tabs.values().every(({ seenAt }) => seenAt >= askedAt)) setTimeout(answered.resolve, STRAGGLER_MS);
    };
    this.#listeners.add(listener);
    this.emit("lora_registry_refresh", {});
    await within(ROLL_CALL_MS, answered.promise);
    this.#listeners.delete(listener);
    for (const [tab, { seenAt }] of this.#tabs) if (seenAt < askedAt - FRESH_MS) this.#tabs.delete(tab);
    return new Map(this.#tabs.entries().map(([tab, { nodes }]) => [tab, nodes]));
  }

  /** Sends an event to each of the nodes, or else once, and finds out whether a tab had a node to take it. */
  async send(
    event: string,
    data: object,
    targets: NodeAddress[] | { anyOf(node: GraphNode): boolean } | "page",
  ): Promise<Delivery> {
    const addresses = Array.isArray(targets)
      ? targets.map(({ node_id, graph_id }) => ({ id: node_id, graph_id }))
      : [{}];
    for (const address of addresses) this.emit(event, { ...data, ...address });

    const tabs = await this.openTabs();
    if (tabs.size === 0) return { delivered: false, reason: this.isAttached ? NO_TAB : NOT_ATTACHED };
    if (targets === "page") return { delivered: true };
    const nodes = [...tabs.values()].flat();
    if (!Array.isArray(targets)) {
      const reason = "The open workflow has no node that can take it.";
      return nodes.some(targets.anyOf) ? { delivered: true } : { delivered: false, reason };
    }
    const absent = targets.find(({ node_id, graph_id }) =>
      !nodes.some((node) => node.node_id === node_id && (!graph_id || node.graph_id === graph_id))
    );
    return absent
      ? { delivered: false, reason: `The open workflow has no node ${absent.node_id} that can take it.` }
      : { delivered: true };
  }
}
