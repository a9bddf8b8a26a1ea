/** The format that ComfyUI runs: nodes by id, whose inputs are values or `[node, slot]`. */
import { isJsonObject, type JsonObject } from "../json.ts";
import * as lenient from "../lenient.ts";
import { checkNodeCount, type Graph, type GraphNode } from "./graph.ts";

export function isApiNode(value: unknown): value is { class_type: string; inputs?: unknown; _meta?: unknown } {
  return isJsonObject(value) && typeof value.class_type === "string";
}

function sourceOf(value: unknown): string | undefined {
  const isLink = Array.isArray(value) && value.length === 2 && typeof value[1] === "number" &&
    (typeof value[0] === "string" || typeof value[0] === "number");
  return isLink ? String(value[0]) : undefined;
}

export function apiGraph(document: JsonObject): Graph {
  const graph: Graph = new Map();
  for (const [id, saved] of Object.entries(document)) {
    if (!isApiNode(saved)) continue;
    const node: GraphNode = {
      id,
      type: saved.class_type,
      title: isJsonObject(saved._meta) ? lenient.text.parse(saved._meta.title) : undefined,
      enabled: true,
      values: new Map(),
      links: new Map(),
      isConsumed: false,
      hints: [],
    };
    for (const [name, value] of Object.entries(isJsonObject(saved.inputs) ? saved.inputs : {})) {
      const source = sourceOf(value);
      if (source !== undefined) node.links.set(name, { node: source });
      // The editor wraps a list, so that it is not taken for a link.
      else node.values.set(name, isJsonObject(value) && "__value__" in value ? value.__value__ : value);
    }
    checkNodeCount(graph.set(id, node).size);
  }
  for (const { links } of graph.values()) {
    for (const link of links.values()) {
      const source = graph.get(link.node);
      if (source) source.isConsumed = true;
    }
  }
  return graph;
}
