/** Finding one's way in the open graph. */
import type { Graph, GraphNode, Widget } from "./host.ts";
import { type LoraRow, rowsOf } from "./values/lora_rows.ts";

const MUTED = 2;
const BYPASSED = 4;

export function allNodes(root: Graph): GraphNode[] {
  return [root, ...root.subgraphs?.values() ?? []].flatMap(({ nodes }) => nodes);
}

/** The name of one of our nodes or LM-Remote's, without the part in brackets. */
export function libraryName(id = ""): string | undefined {
  return /^(.*) \((?:Remote, )?LoraManager\)$/.exec(id)?.[1];
}

export function widgetOf(node: GraphNode | undefined, name: string): Widget | undefined {
  return node?.widgets?.find((widget) => widget.name === name);
}

export function isRunning({ mode }: GraphNode): boolean {
  return mode !== MUTED && mode !== BYPASSED;
}

export function isWired(node: GraphNode, input: string): boolean {
  return node.inputs.some(({ name, link }) => name === input && link !== null);
}

/** The node that feeds an input, looking through reroutes. */
export function sourceOf(node: GraphNode, input: string): GraphNode | undefined {
  const slot = node.inputs.findIndex(({ name }) => name === input);
  const passed = new Set<GraphNode>();
  let source = slot >= 0 && node.graph ? node.getInputNode(slot) : null;
  while (source?.type === "Reroute" && !passed.has(source)) {
    passed.add(source);
    source = source.getInputNode(0);
  }
  return source ?? undefined;
}

export function ownRows(node: GraphNode | undefined): LoraRow[] {
  return node && libraryName(node.comfyClass) ? rowsOf(widgetOf(node, "loras")?.value) : [];
}

/** The LoRAs that a node will put out, those of its stack first. Undefined if only a run can tell. */
export function activeNames(node: GraphNode | undefined, passed: GraphNode[] = []): string[] | undefined {
  const name = libraryName(node?.comfyClass);
  if (!node || passed.includes(node)) return undefined;
  if (node.mode === MUTED) return [];
  if (name === "Lora Cycler" || (name !== "Lora Stack Combiner" && !(name && widgetOf(node, "loras")))) {
    return undefined;
  }
  const stacks = node.inputs.filter((input) => input.name.startsWith("lora_stack") && input.link !== null)
    .map((input) => activeNames(sourceOf(node, input.name), [...passed, node]));
  const own = ownRows(node).filter(({ active }) => active && isRunning(node)).map((row) => row.name);
  return stacks.every((stack) => stack !== undefined) ? [...stacks.flat(), ...own] : undefined;
}

/** The file of the model that reaches a loader, or that reaches the loader which a stack leads to. */
export function modelFileFor(node: GraphNode): string | undefined {
  const passed = new Set<GraphNode>();
  const takes = (giver: GraphNode) => (other: GraphNode): boolean =>
    other.inputs.some(({ name }) => /^(lora|prev_lora|lora_stack.*)$/.test(name) && sourceOf(other, name) === giver);
  for (let at: GraphNode | undefined = node; at && !passed.has(at);) {
    passed.add(at);
    const file = ["ckpt_name", "unet_name", "model"].map((name) => widgetOf(at, name)?.value).find(Boolean);
    if (typeof file === "string") return widgetOf(at, "select_at_random")?.value ? undefined : file;
    at = at.inputs.some(({ name }) => name === "model") ? sourceOf(at, "model") : at.graph?.nodes.find(takes(at));
  }
}
