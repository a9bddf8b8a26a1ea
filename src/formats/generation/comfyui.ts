/** Reads a generation from a ComfyUI graph by walking back from its sampler. Nodes are known by their inputs' names. */
import * as lenient from "../lenient.ts";
import type { Graph, GraphNode } from "../workflows/graph.ts";
import { loraTags, parseAir, type Resource, resourceNamed } from "../workflows/names.ts";
import { mentionsOf } from "../workflows/mentions.ts";
import { neededNodes } from "../workflows/reach.ts";
import { type Generation, seedOf, sizeText } from "./generation.ts";
import { Tracer } from "./graph_tracer.ts";

const SEEDS = ["seed", "noise_seed"];
/** Inputs through which a sampler gets its settings from other nodes. */
const SETTINGS_INPUT = /noise|guider|sampler|sigmas|schedul|pipe|context|tuple|settings|options|param/i;
const MODEL_INPUT = /model|unet|lora|guider|pipe|context|ctx|tuple|transformer|^(on_|any_|input|source|$)/i;
const LATENT_INPUT = /latent|samples|embeds/i;

function isSampler(node: GraphNode): boolean {
  const has = (...names: string[]): boolean => names.some((name) => node.links.has(name) || node.values.has(name));
  const isFed = [...node.links.keys()].some((name) => /model|guider|pipe|tuple|context|positive/i.test(name));
  // Some samplers load their model and save their image themselves.
  if (/ksampler/i.test(node.type)) return isFed || has("ckpt_name");
  const samples = has("sigmas") && has("sampler") || has(...SEEDS) && has("steps");
  return isFed && samples && !/save|metadata/i.test(node.type);
}

/** The first pass: of the samplers that lead to an output, the one with the fewest others before it. */
function firstSampler(graph: Graph, tracer: Tracer): GraphNode | undefined {
  const all = [...graph.values()].filter((node) => node.enabled && isSampler(node));
  const needed = neededNodes(graph);
  const samplers = all.some((node) => needed.has(node)) ? all.filter((node) => needed.has(node)) : all;
  const ranked = samplers.slice(0, 50).map((node) => ({ node, depth: tracer.before(node).filter(isSampler).length }));
  return ranked.sort((a, b) => a.depth - b.depth)[0]?.node;
}

function modelsOf(nodes: GraphNode[], tracer: Tracer): Pick<Generation, "checkpoint" | "loras"> {
  const mentions = nodes.toReversed().flatMap(mentionsOf).filter(({ active, drawn }) => active || drawn);
  const checkpoint = mentions.find(({ folder }) => folder === "checkpoints" || folder === "diffusion_models");
  const fed = nodes.filter(({ type }) => /lora/i.test(type)).slice(0, 50).flatMap((node) =>
    loraTags(tracer.textInto(node))
  );
  const loras = new Map<string, Resource>();
  for (const { name, weight } of [...mentions.filter(({ folder }) => folder === "loras"), ...fed]) {
    const lora = resourceNamed(name);
    if (lora) loras.getOrInsert(lora.name ?? name, { ...lora, weight: weight ?? 1 });
  }
  return { checkpoint: resourceNamed(checkpoint?.name), loras: [...loras.values()] };
}

export function readGraph(graph: Graph): Generation {
  const tracer = new Tracer(graph);
  const all = [...graph.values()];
  const isOnSite = all.some(({ values }) =>
    values.values().some((value) => typeof value === "string" && parseAir(value))
  );
  const tool = isOnSite ? "civitai" : "comfyui";
  const sampler = firstSampler(graph, tracer);
  if (!sampler) return { tool, ...modelsOf([...neededNodes(graph)], tracer) };

  const helpers = tracer.before(sampler, SETTINGS_INPUT);
  const setting = (names: string[], nodes = helpers): unknown =>
    nodes.values().flatMap((node) => names.map((name) => tracer.value(node, name))).find((v) => v !== undefined);
  const number = (names: string[], nodes?: GraphNode[]): number | undefined =>
    lenient.number.parse(setting(names, nodes));
  const latents = tracer.before(sampler, LATENT_INPUT);
  const modelPath = tracer.before(sampler, MODEL_INPUT);
  const lastLayer = number(["stop_at_clip_layer", "clip_skip"], tracer.before(sampler));
  return {
    tool,
    prompt: tracer.prompt(helpers, "positive"),
    negativePrompt: tracer.prompt(helpers, "negative"),
    seed: seedOf(setting(SEEDS)),
    steps: number(["steps", "steps_total"]),
    cfgScale: number(["cfg", "cfg_scale", "cfg_conds"]),
    sampler: lenient.text.parse(setting(["sampler_name"]) ?? sampler.values.get("sampler")),
    scheduler: lenient.text.parse(setting(["scheduler"])),
    size: sizeText(
      setting(["width", "empty_latent_width"], latents),
      setting(["height", "empty_latent_height"], latents),
    ),
    clipSkip: lastLayer && Math.abs(lastLayer),
    denoise: number(["denoise"]),
    ...modelsOf(modelPath, tracer),
  };
}
