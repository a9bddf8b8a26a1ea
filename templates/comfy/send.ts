/** Sending to the workflow that is open in ComfyUI. What these throw says why it could not be done. */
import type { Resolved } from "../../src/http/routes/comfy/nodes.ts";
import type { ActionTarget } from "../shell/extension.ts";
import type { Store } from "../shell/store.ts";
import { NodeDialog, type OpenNode } from "./node_dialog.ts";

export type Mode = "append" | "replace";

/** Muted and bypassed. */
const IDLE_MODES = [2, 4];

/** Asks which, if several can take it. */
async function chooseNodes({ api, layers, t }: Store, canTake: (node: OpenNode) => unknown): Promise<OpenNode[]> {
  const { data } = await api.get<{ data: { nodes: Record<string, OpenNode> } }>("get-registry");
  const able = Object.values(data.nodes).filter(canTake);
  const running = able.filter(({ mode = 0 }) => !IDLE_MODES.includes(mode));
  const nodes = running.length > 0 ? running : able;
  if (nodes.length === 0) throw new Error(t("comfy.no_node"));
  return nodes.length === 1 ? nodes : await layers.open<OpenNode[], { nodes: OpenNode[] }>(NodeDialog, { nodes }) ?? [];
}

async function deliver({ api, t, toast }: Store, route: string, body: object): Promise<void> {
  const { delivered, reason } = await api.post<{ delivered?: boolean; reason?: string }>(route, body);
  if (delivered === false) throw new Error(reason);
  toast(t("comfy.sent"));
}

async function sendToNodes(
  store: Store,
  canTake: (node: OpenNode) => unknown,
  route: string,
  body: object,
): Promise<void> {
  const node_ids = (await chooseNodes(store, canTake)).map(({ node_id, graph_id }) => ({ node_id, graph_id }));
  if (node_ids.length > 0) await deliver(store, route, { ...body, node_ids });
}

/** `lora_code` is `<lora:…>` tags. */
export function sendLoras(store: Store, lora_code: string, mode: Mode): Promise<void> {
  return sendToNodes(store, ({ capabilities }) => capabilities?.supports_lora, "update-lora-code", { lora_code, mode });
}

export function sendWorkflow(store: Store, recipeId: string): Promise<void> {
  return deliver(store, `recipe/${encodeURIComponent(recipeId)}/send-workflow`, {});
}

export async function sendModels(store: Store, { kind, paths }: ActionTarget, mode: Mode): Promise<void> {
  const { results } = await store.api.post<{ results: Resolved[] }>("comfy/resolve", { kind, names: paths });
  const models = results.map(({ model, reason }) => {
    if (!model) throw new Error(reason);
    return model;
  });
  if (kind === "loras") {
    const tags = models.map(({ syntax_name, strength = 1, clip_strength }) =>
      `<lora:${[syntax_name, strength, clip_strength ?? []].flat().join(":")}>`
    );
    return await sendLoras(store, tags.join(" "), mode);
  }
  if (kind === "embeddings") {
    const value = models.map(({ name }) => `embedding:${name}`).join(", ");
    const isFree = ({ capabilities }: OpenNode): unknown =>
      capabilities?.has_text_widget && !capabilities.text_widget_connected;
    return await sendToNodes(store, isFree, "comfy/widget", { action: "inject_text", value, mode });
  }
  const { sub_type, relative_path: value } = models[0]!;
  const widget_name = sub_type === "diffusion_model" ? "unet_name" : "ckpt_name";
  const hasIt = ({ capabilities }: OpenNode): unknown => capabilities?.widget_names?.includes(widget_name);
  await sendToNodes(store, hasIt, "comfy/widget", { widget_name, value });
}
