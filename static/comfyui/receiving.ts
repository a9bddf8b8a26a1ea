/** Takes what the manager sends to the open graph, and tells it which nodes can take something. */
import { allNodes, isWired, libraryName, widgetOf } from "./graph.ts";
import type { GraphNode, Widget } from "./host.ts";
import { ownsList } from "./nodes/mod.ts";
import type { Session } from "./session.ts";
import { rowsInText, rowsOf, withSent } from "./values/lora_rows.ts";

const EVERY_LORA_NODE = "-1";
const RECONNECT_MS = 2000;
const TAB_ROUTE = "comfy/tab";

interface Sent {
  id?: string | number;
  graph_id?: string;
  mode?: "append" | "replace";
  lora_code?: string;
  widget_name?: string;
  value?: unknown;
  message?: string;
  workflow?: object;
  name?: string;
}

function takesLoras(node: GraphNode): boolean {
  return Boolean(libraryName(node.comfyClass) && widgetOf(node, "loras") && widgetOf(node, "text"));
}

function promptWidget(node: GraphNode): Widget | undefined {
  const isMarked = node.properties.lm_marker_role === "send_prompt_target";
  const isPrompt = /^(Prompt|Text)$/.test(libraryName(node.comfyClass) ?? "") || node.comfyClass === "CLIPTextEncode";
  return isMarked || isPrompt ? node.widgets?.find(({ value }) => typeof value === "string") : undefined;
}

function described(session: Session, node: GraphNode): object | undefined {
  const widget_names = node.widgets?.map(({ name }) => name) ?? [], prompt = promptWidget(node);
  const marker_role = node.properties.lm_marker_role;
  const loadsModel = widget_names.includes("ckpt_name") || widget_names.includes("unet_name");
  if (!takesLoras(node) && !prompt && !loadsModel && !marker_role) return undefined;
  const { id: node_id, title, type, comfyClass: comfy_class, mode, bgcolor, graph } = node;
  const graph_name = graph === session.graph
    ? session.app.extensionManager.workflow.activeWorkflow?.filename
    : graph?.name;
  const capabilities = {
    supports_lora: takesLoras(node),
    has_text_widget: Boolean(prompt),
    text_widget_connected: Boolean(prompt && isWired(node, prompt.name)),
    widget_names,
  };
  return {
    node_id,
    graph_id: graph?.id,
    graph_name,
    title,
    type,
    comfy_class,
    mode,
    bgcolor,
    marker_role,
    capabilities,
  };
}

function takeLoras(node: GraphNode, { lora_code = "", mode }: Sent): void {
  // LM-Remote's scripts listen for the same event.
  if (!takesLoras(node) || !ownsList(node.constructor.nodeData)) return;
  const list = widgetOf(node, "loras")!;
  if (mode === "replace") widgetOf(node, "text")!.value = lora_code;
  list.value = mode === "replace" ? rowsInText(lora_code) : withSent(rowsOf(list.value), lora_code);
}

function takeValue(node: GraphNode, { widget_name, value, mode }: Sent): void {
  const widget = widget_name ? widgetOf(node, widget_name) : promptWidget(node);
  if (!widget) return;
  const before = mode === "append" ? String(widget.value).replace(/[\s,]+$/, "") : "";
  const choices = [widget.options.values].flat();
  const sameFile = choices.find((choice) =>
    String(choice).replaceAll("\\", "/") === String(value).replaceAll("\\", "/")
  );
  widget.value = before ? `${before}, ${value}` : sameFile ?? value;
  widget.callback?.(widget.value);
}

export function receive(session: Session): void {
  const { app, api } = session;
  const client_id = Math.random().toString(36).slice(2);
  const on = (event: string, take: (sent: Sent) => unknown): void =>
    app.api.addEventListener(event, (message) => take((message as CustomEvent<Sent>).detail));
  const toNodes = (take: (node: GraphNode, sent: Sent) => void) => (sent: Sent): void => {
    const isInGraph = ({ graph }: GraphNode): boolean =>
      sent.graph_id ? graph?.id === sent.graph_id : graph === session.graph;
    const isMeant = (node: GraphNode): boolean =>
      String(sent.id) === EVERY_LORA_NODE ? takesLoras(node) : String(node.id) === String(sent.id) && isInGraph(node);
    for (const node of allNodes(session.graph).filter(isMeant)) {
      take(node, sent);
      node.setDirtyCanvas(true, true);
    }
    session.edited();
    session.forget();
  };

  on("lora_code_update", toNodes(takeLoras));
  on("lm_widget_update", toNodes(takeValue));
  on(
    "trigger_word_update",
    toNodes((node, { message }) => takeValue(node, { widget_name: "orinalMessage", value: message })),
  );
  on("lm_load_workflow", ({ workflow, name }) => session.attempt(() => app.loadGraphData(workflow!, true, true, name)));
  on("lora_registry_refresh", () => {
    const nodes = allNodes(session.graph).flatMap((node) => described(session, node) ?? []);
    // The sender is told when no tab answers.
    api.post(TAB_ROUTE, { client_id, nodes }).catch(() => {});
  });
  addEventListener(
    "pagehide",
    () => navigator.sendBeacon(`/api/lm/${TAB_ROUTE}`, JSON.stringify({ client_id, closed: true })),
  );
}

/** Our plugin passes the manager's events on to ComfyUI's socket. Behind LM-Remote the tab has to fetch them itself. */
export function listenToManager(session: Session): void {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/ws/fetch-progress?comfyui`);
  socket.onmessage = ({ data }) => {
    const { type, event, data: detail } = JSON.parse(data);
    if (type === "comfyui" && /^(lora_|lm_|trigger_word_)/.test(event)) {
      EventTarget.prototype.dispatchEvent.call(session.app.api, new CustomEvent(event, { detail }));
    }
  };
  socket.onclose = () => setTimeout(() => listenToManager(session), RECONNECT_MS);
}
