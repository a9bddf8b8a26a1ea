/** Flattens a workflow from the editor: subgraphs are opened, and links lead to the node that does the work. */
import { AppError } from "../errors.ts";
import type { JsonObject } from "../json.ts";
import { checkNodeCount, type Graph, type GraphNode, WORKFLOW_LIMITS } from "./graph.ts";
import { type Level, UiDocument, type UiLink, type UiNode, widgetValues, withoutControls } from "./ui_document.ts";

const MODE = { muted: 2, bypassed: 4 };
const SUBGRAPH = { inputs: "-10", outputs: "-20" };
const WIDGET_TYPES = /^(STRING|INT|FLOAT|BOOLEAN|COMBO)$/;
const MAX_HOPS = 200;

/** The top of the workflow, or one use of a subgraph. */
interface Scope {
  level: Level;
  prefix: string;
  enabled: boolean;
  nodes: Map<string, UiNode>;
  links: Map<string, UiLink>;
  inner: Map<UiNode, Scope>;
  /** The nodes that publish a value under a name, for "get" nodes to pick up. */
  setters: Map<unknown, UiNode>;
  outer?: { scope: Scope; node: UiNode };
}

type Origin = { node: string } | { value: unknown } | undefined;

function isOn({ mode }: UiNode): boolean {
  return mode !== MODE.muted && mode !== MODE.bypassed;
}

function variableOf({ widgets_values }: UiNode): unknown {
  return Array.isArray(widgets_values) ? widgets_values[0] : undefined;
}

/** The value that the node around a subgraph shows for one of its inputs. It overrides the one inside. */
function promotedValue(level: Level, around: UiNode, name: string): Origin {
  const saved = Array.isArray(around.widgets_values) ? around.widgets_values : [];
  const proxied = around.properties?.proxyWidgets.map(([id, widget]) => id === "-1" ? widget : undefined) ?? [];
  // An input that is connected to nothing inside has no widget.
  const widgets = level.inputs.filter((input) => WIDGET_TYPES.test(input?.type ?? "") && input?.linkIds?.length !== 0)
    .map((input) => input?.name);
  const value = proxied.length > 0 ? saved[proxied.indexOf(name)] : withoutControls(saved)[widgets.indexOf(name)];
  return value === undefined || value === null ? undefined : { value };
}

function originOf(scope: Scope, linkId: string | undefined, hops = 0): Origin {
  const link = linkId === undefined ? undefined : scope.links.get(linkId);
  if (!link || hops > MAX_HOPS) return undefined;
  if (link.origin_id === SUBGRAPH.inputs && scope.outer) {
    const name = scope.level.inputs[link.origin_slot]?.name ?? "";
    const outside = scope.outer.node.inputs.find((input) => input?.name === name)?.link;
    return originOf(scope.outer.scope, outside, hops + 1) ?? promotedValue(scope.level, scope.outer.node, name);
  }
  const node = scope.nodes.get(link.origin_id);
  if (!node || node.mode === MODE.muted) return undefined;
  if (node.mode === MODE.bypassed) {
    const type = node.outputs[link.origin_slot]?.type;
    const input = [node.inputs[link.origin_slot], ...node.inputs].find((slot) => slot?.link && slot.type === type);
    return originOf(scope, input?.link, hops + 1);
  }
  if (node.type === "Reroute" || node.type === "SetNode") return originOf(scope, node.inputs[0]?.link, hops + 1);
  if (node.type === "GetNode") return originOf(scope, scope.setters.get(variableOf(node))?.inputs[0]?.link, hops + 1);
  if (node.type === "PrimitiveNode") return { value: variableOf(node) };
  const inner = scope.inner.get(node);
  if (!inner) return { node: scope.prefix + node.id };
  const exit = inner.level.links.find(({ target_id, target_slot }) =>
    target_id === SUBGRAPH.outputs && target_slot === link.origin_slot
  );
  return originOf(inner, exit?.id, hops + 1);
}

function openScopes(top: Level, subgraphs: Level[]): Scope[] {
  const definitions = new Map(subgraphs.map((level) => [level.id, level]));
  const indexes = new Map<Level, Pick<Scope, "nodes" | "links" | "setters">>();
  const scopes: Scope[] = [];
  let nodeCount = 0;
  const open = (level: Level, around: Level[], outer?: Scope["outer"]): Scope => {
    if (around.includes(level)) throw new AppError("invalid", "A subgraph of the workflow contains itself.");
    if (around.length > WORKFLOW_LIMITS.subgraphDepth) {
      throw new AppError("too_large", `Subgraphs are nested more than ${WORKFLOW_LIMITS.subgraphDepth} deep.`);
    }
    checkNodeCount(nodeCount += level.nodes.length);
    const scope: Scope = {
      ...indexes.getOrInsertComputed(level, () => ({
        nodes: new Map(level.nodes.map((node) => [node.id, node])),
        links: new Map(level.links.map((link) => [link.id, link])),
        setters: new Map(level.nodes.filter(({ type }) => type === "SetNode").map((node) => [variableOf(node), node])),
      })),
      level,
      outer,
      prefix: outer ? `${outer.scope.prefix}${outer.node.id}:` : "",
      enabled: !outer || (outer.scope.enabled && isOn(outer.node)),
      inner: new Map(),
    };
    scopes.push(scope);
    for (const node of level.nodes) {
      const definition = definitions.get(node.type);
      if (definition) scope.inner.set(node, open(definition, [...around, level], { scope, node }));
    }
    return scope;
  };
  open(top, []);
  return scopes;
}

export function uiGraph(document: JsonObject): Graph {
  const top = UiDocument.parse(document);
  const graph: Graph = new Map();
  for (const scope of openScopes(top, top.definitions?.subgraphs ?? [])) {
    const consumed = new Set(scope.level.links.map(({ origin_id }) => origin_id));
    for (const saved of scope.level.nodes) {
      if (scope.inner.has(saved) || ["Reroute", "SetNode", "GetNode", "PrimitiveNode"].includes(saved.type)) continue;
      const node: GraphNode = {
        id: scope.prefix + saved.id,
        type: saved.type,
        title: saved.title,
        enabled: scope.enabled && isOn(saved),
        values: widgetValues(saved),
        links: new Map(),
        isConsumed: consumed.has(saved.id),
        // Older editors keep the hints of all nodes at the top.
        hints: [...saved.properties?.models ?? [], ...graph.size === 0 ? top.models : []],
      };
      for (const input of saved.inputs) {
        const origin = originOf(scope, input?.link);
        if (!input || !origin) continue;
        // What a widget showed before it was connected is still saved, and no longer counts.
        if ("node" in origin) node.values.delete(input.name);
        if ("node" in origin) node.links.set(input.name, origin);
        else node.values.set(input.name, origin.value);
      }
      graph.set(node.id, node);
    }
  }
  return graph;
}
