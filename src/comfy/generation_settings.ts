/** How one image of a run was made: from the nodes that lead to it, the user's markers and Metadata Overwrite. */
import { readGraph } from "../formats/generation/comfyui.ts";
import { filledFrom, type Generation, seedOf } from "../formats/generation/generation.ts";
import * as lenient from "../formats/lenient.ts";
import type { GraphNode } from "../formats/workflows/graph.ts";
import { bareName, loraTags, MAX_LORAS } from "../formats/workflows/names.ts";
import { type Run, RunGraph, type UsedModel } from "./generation_run.ts";

export interface ImageRun extends Run {
  /** The node that the image has reached. */
  nodeId: string;
  /** By node, the role that the user marked it with. */
  markers: Record<string, string>;
}

export interface ImageSettings extends Omit<Generation, "checkpoint" | "loras"> {
  checkpoint?: UsedModel;
  loras: UsedModel[];
  additionalData?: string;
}

const OVERWRITE = "Metadata Overwrite (LoraManager)";
const CLIP_SKIP_NOT_SET = -25;

/** The one with this bare name, or else the first. */
function checkpointAmong(graph: RunGraph, nodes: GraphNode[], wanted?: string): UsedModel | undefined {
  const models = nodes.flatMap((node) => graph.modelsOf(node))
    .filter(({ folder }) => folder === "checkpoints" || folder === "diffusion_models");
  return models.find(({ name }) => bareName(name) === wanted) ?? models[0];
}

/** With all else switched off, `sampler` is the only one that can be taken for the first. */
function readNodes(nodes: GraphNode[], sampler?: GraphNode): Generation {
  return readGraph(new Map(nodes.map((node) => [node.id, { ...node, enabled: !sampler || node === sampler }])));
}

function overwritten(graph: RunGraph, node: GraphNode): Partial<ImageSettings> {
  const value = (input: string): unknown => graph.tracer.value(node, input);
  const text = (input: string): string | undefined => lenient.text.parse(value(input)) || undefined;
  const number = (input: string): number | undefined => lenient.number.parse(value(input)) || undefined;
  const behind = (input: string): GraphNode[] => graph.leadingTo([node.links.get(input)?.node ?? ""]);
  const model = text("model"), loras = text("loras"), clipSkip = lenient.number.parse(value("clip_skip"));
  return {
    prompt: text("prompt"),
    negativePrompt: text("negative_prompt"),
    seed: value("seed") ? seedOf(value("seed")) : undefined,
    steps: number("steps"),
    cfgScale: number("cfg_scale"),
    sampler: text("sampler"),
    scheduler: text("scheduler"),
    size: text("size"),
    clipSkip: clipSkip === undefined || clipSkip === CLIP_SKIP_NOT_SET ? undefined : Math.abs(clipSkip),
    checkpoint: checkpointAmong(graph, behind("model")) ?? (model ? { name: model, folder: "checkpoints" } : undefined),
    loras: loras ? loraTags(loras).map((tag) => ({ ...tag, folder: "loras" })) : undefined,
    additionalData: text("additional_data"),
  };
}

export function imageSettings(run: ImageRun): ImageSettings {
  const graph = new RunGraph(run), { tracer } = graph;
  const nodes = graph.leadingTo([run.nodeId]), all = [...graph.nodes.values()];
  const marked = (role: string, among = [...nodes, ...all]): GraphNode | undefined =>
    among.find(({ id }) => run.markers[id] === `meta_${role}`);
  const markedText = (role: string): string | undefined => {
    const node = marked(role);
    return node && tracer.textInto({ ...node, links: new Map([["text", { node: node.id }]]) });
  };

  const sampler = marked("primary_sampler", nodes);
  const read = filledFrom(readNodes(nodes, sampler), readNodes(nodes));
  const farthestFirst = nodes.toReversed(), sampled = sampler ? tracer.before(sampler).toReversed() : farthestFirst;
  const guidance = sampled.map((node) => lenient.number.parse(tracer.value(node, "guidance"))).find(Boolean);
  const loras = farthestFirst.flatMap((node) => graph.modelsOf(node)).filter(({ folder }) => folder === "loras");
  const found: ImageSettings = {
    ...read,
    prompt: markedText("positive_prompt") ?? read.prompt,
    negativePrompt: markedText("negative_prompt") ?? read.negativePrompt,
    cfgScale: guidance ?? read.cfgScale,
    checkpoint: checkpointAmong(graph, graph.leadingTo([marked("primary_model")?.id ?? ""])) ??
      checkpointAmong(graph, sampled, read.checkpoint?.name),
    loras: [...Map.groupBy(loras, ({ name }) => name).values()].map(([first]) => first!).slice(0, MAX_LORAS),
  };
  return all.filter(({ type }) => type === OVERWRITE)
    .reduce((settings, node) => ({ ...settings, ...filledFrom(overwritten(graph, node), settings) }), found);
}
