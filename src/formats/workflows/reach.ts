import type { Graph, GraphNode } from "./graph.ts";

const OUTPUT = /save|preview|everywhere/i;
/** Nodes that only prepare something for another. */
const SUPPLIER = /load|lora|stack|encode|select|sampling|patch|guidance|conditioning|controlnet/i;

/** Without the packs there is no list of output nodes, so any end of a chain counts unless it is clearly a supplier. */
function isOutput({ type, links, isConsumed }: GraphNode): boolean {
  return links.size > 0 && (OUTPUT.test(type) || (!isConsumed && !SUPPLIER.test(type)));
}

/** The nodes that ComfyUI would run, outputs first. A fragment without an output needs all that is switched on. */
export function neededNodes(graph: Graph): Set<GraphNode> {
  const enabled = [...graph.values()].filter((node) => node.enabled);
  const outputs = enabled.filter(isOutput);
  const needed = new Set(outputs.length > 0 ? outputs : enabled);
  for (const { links } of needed) {
    for (const link of links.values()) {
      const source = graph.get(link.node);
      if (source?.enabled) needed.add(source);
    }
  }
  return needed;
}
