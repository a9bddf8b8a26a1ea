/** The functions that LM-Remote's scripts import from upstream's modules, under the names that they expect. */
import { activeNames, allNodes, ownRows } from "./graph.ts";
import type { AddedWidget, Graph, GraphNode } from "./host.ts";
import { addLoraList } from "./nodes/lora_list.ts";
import type { Session } from "./session.ts";
import type { LoraRow } from "./values/lora_rows.ts";

const DEBOUNCE_MS = 80;

export function getActiveLorasFromNode(node: GraphNode): Set<string> {
  return new Set(ownRows(node).filter(({ active }) => active).map(({ name }) => name));
}

export function collectActiveLorasFromChain(node: GraphNode): Set<string> {
  return new Set(activeNames(node) ?? getActiveLorasFromNode(node));
}

export function getAllGraphNodes(root: Graph): { graph?: Graph | null; node: GraphNode }[] {
  return allNodes(root).map((node) => ({ graph: node.graph, node }));
}

export function debounce<Args extends unknown[]>(work: (...args: Args) => void, delay = DEBOUNCE_MS): typeof work {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return (...args) => {
    clearTimeout(timer);
    timer = setTimeout(work, delay, ...args);
  };
}

interface SessionFunctions {
  getNodeFromGraph(graphId: string | undefined, nodeId: number | string): GraphNode | undefined;
  addLorasWidget(node: GraphNode, name: string, options: object, onRows: (rows: LoraRow[]) => void): AddedWidget;
  updateConnectedTriggerWords(): void;
  updateDownstreamLoaders(): void;
  applySelectionHighlight(): void;
}

export function sessionFunctions(session: Session): SessionFunctions {
  return {
    getNodeFromGraph: (graphId, nodeId) =>
      (session.graph.subgraphs?.get(graphId ?? "") ?? session.graph).nodes.find(({ id }) =>
        String(id) === String(nodeId)
      ),
    addLorasWidget(node, name, _options, onRows): AddedWidget {
      const panel = addLoraList(session, node, name);
      panel.widget.callback = (rows) => session.restoring.has(node) || onRows(rows);
      return panel;
    },
    // The nodes that depend on a list look at the graph for themselves.
    updateConnectedTriggerWords: session.refresh,
    updateDownstreamLoaders: session.refresh,
    applySelectionHighlight: session.refresh,
  };
}
