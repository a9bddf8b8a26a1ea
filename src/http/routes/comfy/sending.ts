/** Sending to the graph that is open in ComfyUI. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { NO_TAB, type NodeAddress, NOT_ATTACHED } from "../../../comfy/graphs.ts";
import { isJsonObject } from "../../../formats/json.ts";
import { LORAS } from "../../../formats/kinds.ts";
import * as lenient from "../../../formats/lenient.ts";
import { type Api, check, success } from "../../api.ts";
import { failure } from "../../errors.ts";
import { many, required } from "../../params.ts";
import { MAX_NAMES, modelName } from "./nodes.ts";

const MAX_NODES = 5000;
const EVERY_LORA_NODE = -1;

const id = z.union([z.number(), z.string().min(1).max(200)]);
const nodeId = id.transform((given) => /^-?\d{1,15}$/.test(String(given)) ? Number(given) : given);
const graphId = id.nullish().transform((given) => given?.toString());
const Address = z.object({ node_id: nodeId, graph_id: graphId });
const Addresses = z.array(z.union([Address, nodeId.transform((node_id): NodeAddress => ({ node_id }))])).max(MAX_NODES);

const mode = z.enum(["append", "replace"]);
const LoraCode = z.object({ lora_code: required, mode: mode.default("append"), node_ids: Addresses.nullish() });
const WidgetUpdate = z.object({
  widget_name: z.string().nullish(),
  action: z.string().nullish(),
  value: z.union([z.string(), z.number(), z.boolean()]),
  mode: mode.default("replace"),
  node_ids: Addresses.min(1),
}).refine(({ widget_name, action }) => widget_name || action, "widget_name or action is required");

/** A GET gives its nodes as JSON in `node_ids`, or by repeating `node_id`. */
const AsQuery = z.looseObject({ node_ids: z.string().optional(), node_id: many });

function fromQuery({ node_ids, node_id, ...rest }: z.output<typeof AsQuery>): object {
  const listed = node_id.length > 0 ? node_id : undefined;
  return { ...rest, node_ids: node_ids ? lenient.jsonText(z.unknown()).parse(node_ids) ?? node_ids : listed };
}

export const DELIVERY = { delivered: z.boolean(), reason: z.string().optional() };
const Sent = success({
  ...DELIVERY,
  results: z.array(z.object({ node_id: id, graph_id: z.string().optional(), success: z.boolean() })),
});
type Sent = z.input<typeof Sent>;

export function sendingRoutes(api: Api, { comfy: { graphs, resolver } }: App): void {
  const results = (nodes: NodeAddress[]): Sent["results"] => nodes.map((node) => ({ ...node, success: true }));

  const sendLoras = async ({ node_ids, ...code }: z.output<typeof LoraCode>): Promise<Sent> => ({
    success: true,
    results: results(node_ids ?? [{ node_id: "broadcast" }]),
    ...await graphs.send(
      "lora_code_update",
      { ...code, id: EVERY_LORA_NODE },
      node_ids ?? { anyOf: ({ capabilities }) => isJsonObject(capabilities) && Boolean(capabilities.supports_lora) },
    ),
  });
  const loraCode = { summary: "Send LoRA tags to nodes, or to every node that takes them", reply: Sent };
  api.post("/update-lora-code", { ...loraCode, body: LoraCode }, ({ body }) => sendLoras(body));
  api.get(
    "/update-lora-code",
    { ...loraCode, query: AsQuery, changesState: true },
    ({ query }) => sendLoras(check(LoraCode, fromQuery(query))),
  );

  const setWidget = async ({ node_ids, ...update }: z.output<typeof WidgetUpdate>): Promise<Sent> => ({
    success: true,
    results: results(node_ids),
    ...await graphs.send("lm_widget_update", update, node_ids),
  });
  const widget = { summary: "Set a widget of nodes, or add text to their prompt", reply: Sent };
  // LM-Remote answers upstream's address itself, and would replace a prompt that should be added to.
  for (const path of ["/update-node-widget", "/comfy/widget"]) {
    api.post(path, { ...widget, body: WidgetUpdate }, ({ body }) => setWidget(body));
  }
  api.get(
    "/update-node-widget",
    { ...widget, query: AsQuery, changesState: true },
    ({ query }) => setWidget(check(WidgetUpdate, fromQuery(query))),
  );

  api.post("/loras/get_trigger_words", {
    summary: "Send the trigger words of LoRAs to toggle nodes",
    body: z.object({ lora_names: z.array(modelName).max(MAX_NAMES).default([]), node_ids: Addresses.default([]) }),
    reply: success({ message: z.string() }),
  }, async ({ body }) => {
    const models = await Promise.all(body.lora_names.map((name) => resolver.find(LORAS, name)));
    const message = models.flatMap((model) => model?.civitai.trainedWords ?? []).join(",, ");
    for (const { node_id, graph_id } of body.node_ids) {
      graphs.emit("trigger_word_update", { id: node_id, graph_id, message });
    }
    return { success: true, message };
  });

  // LM-Remote answers upstream's address itself, so the widgets use the second.
  for (const path of ["/register-nodes", "/comfy/tab"]) {
    api.post(path, {
      summary: "Tell the nodes of a browser tab that can be sent to",
      body: z.object({
        client_id: required.max(200),
        nodes: z.array(Address.loose()).max(MAX_NODES).default([]),
        closed: z.boolean().optional(),
      }),
      reply: success({ message: z.string() }),
    }, ({ body }) => {
      if (body.closed) graphs.forget(body.client_id);
      else graphs.register(body.client_id, body.nodes);
      return { success: true, message: `${body.nodes.length} nodes registered` };
    });
  }

  api.get("/get-registry", {
    summary: "The nodes of the open graphs that can be sent to",
    reply: success({
      data: z.object({
        nodes: z.record(z.string(), z.looseObject({})),
        node_count: z.number(),
        tab_count: z.number(),
        tabs: z.record(z.string(), z.number()),
      }),
    }),
  }, async () => {
    const open = await graphs.openTabs();
    if (open.size === 0) return graphs.isAttached ? failure(408, NO_TAB) : failure(503, NOT_ATTACHED);
    const nodes = new Map(
      [...open.values()].flat().map((node) => {
        const unique_id = `${node.graph_id}:${node.node_id}`;
        return [unique_id, { ...node, id: node.node_id, unique_id }];
      }),
    );
    const tabs = Object.fromEntries(open.entries().map(([tab, { length }]) => [tab, length]));
    return {
      success: true,
      data: { nodes: Object.fromEntries(nodes), node_count: nodes.size, tab_count: open.size, tabs },
    };
  });
}
