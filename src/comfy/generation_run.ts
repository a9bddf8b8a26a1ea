/** A run of ComfyUI as a graph, with the values that its prompt does not show put in. */
import { Tracer } from "../formats/generation/graph_tracer.ts";
import type { JsonObject } from "../formats/json.ts";
import { apiGraph } from "../formats/workflows/api_format.ts";
import type { Graph, GraphNode } from "../formats/workflows/graph.ts";
import { mentionsOf } from "../formats/workflows/mentions.ts";
import { embeddingNames, loraTags } from "../formats/workflows/names.ts";

/** What one of the plugin's nodes loaded or put out. A node that was given a list has several of each. */
export interface NodeResult {
  loras: [name: string, strength: number, clipStrength: number][];
  models: string[];
  texts: string[];
}

export interface Run {
  prompt: JsonObject;
  results: Record<string, NodeResult>;
  /** By node and input, the values that came by wire. */
  wired: Record<string, Record<string, unknown[]>>;
}

export interface UsedModel {
  name: string;
  /** The folder in which ComfyUI looks for it. */
  folder: string;
  weight?: number;
}

/** What comes in by these is part of a node's result. */
const MERGED_INPUT = /^(lora_(stack|syntax)|trigger_words|text$)/;
/** The pack's name is in the type of each of its nodes. */
const LORA_NODE = /lora(?!.?manager)/i;

export class RunGraph {
  readonly nodes: Graph;
  readonly tracer: Tracer;
  readonly #results: Map<string, NodeResult>;
  readonly #wired: Map<string, Record<string, unknown[]>>;

  constructor({ prompt, results, wired }: Run) {
    this.nodes = apiGraph(prompt);
    this.tracer = new Tracer(this.nodes);
    this.#results = new Map(Object.entries(results));
    this.#wired = new Map(Object.entries(wired));
    for (const node of this.nodes.values()) {
      for (const [input, [value]] of Object.entries(this.#wired.get(node.id) ?? {})) {
        node.links.delete(input);
        node.values.set(input, value);
      }
      const result = this.#results.get(node.id);
      if (!result) continue;
      node.links = new Map([...node.links].filter(([input]) => !MERGED_INPUT.test(input)));
      node.values = new Map(Object.entries({ text: result.texts[0], ckpt_name: result.models[0] }));
    }
  }

  /** These nodes and all that lead to them, nearest first. */
  leadingTo(ids: string[]): GraphNode[] {
    return [...new Set(ids.flatMap((id) => this.nodes.has(id) ? this.tracer.before(this.nodes.get(id)!) : []))];
  }

  modelsOf(node: GraphNode): UsedModel[] {
    const result = this.#results.get(node.id);
    if (result) {
      const modelFolder = /unet/i.test(node.type) ? "diffusion_models" : "checkpoints";
      return [
        ...result.loras.map(([name, weight]) => ({ name, folder: "loras", weight })),
        ...result.models.map((name) => ({ name, folder: modelFolder })),
        ...result.texts.flatMap(embeddingNames).map((name) => ({ name, folder: "embeddings" })),
      ];
    }
    const laterItems = Object.entries(this.#wired.get(node.id) ?? {}).flatMap(([input, values]) =>
      values.slice(1).filter((value) => typeof value === "string")
        .map((value) => ({ ...node, values: new Map(node.values).set(input, value) }))
    );
    // Elsewhere, such as in a text encoder, a tag is only text.
    const appliesTags = LORA_NODE.test(node.type) || node.links.has("model");
    const named = [node, ...laterItems].flatMap(mentionsOf)
      .filter(({ active, drawn, form }) => (active || drawn) && (appliesTags || form !== "tag"));
    const fed = appliesTags ? loraTags(this.tracer.textInto(node)) : [];
    return [
      ...named.flatMap(({ name, folder, weight }) => folder ? [{ name, folder, weight }] : []),
      ...fed.map((tag) => ({ ...tag, folder: "loras" })),
    ];
  }
}
