/** Every model that a ComfyUI workflow uses. */
import { AppError } from "../errors.ts";
import { isJsonObject, type JsonObject, parseExactJson, requireWritable } from "../json.ts";
import { apiGraph, isApiNode } from "./api_format.ts";
import { type Graph, WORKFLOW_LIMITS } from "./graph.ts";
import { mentionsOf } from "./mentions.ts";
import { bareName, hashOf, parseAir } from "./names.ts";
import { neededNodes } from "./reach.ts";
import { uiGraph } from "./ui_format.ts";

export type WorkflowFormat = "ui" | "api";

export interface WorkflowModel {
  /** Exactly as the workflow writes it. */
  name: string;
  /** The folder in which ComfyUI looks for it, if that can be told. */
  folder?: string;
  /** Whether a run needs it. */
  active: boolean;
  /** The types of the nodes that name it. */
  nodes: string[];
  url?: string;
  hash?: string;
  modelId?: number;
  versionId?: number;
}

export function formatOf(document: JsonObject | undefined): WorkflowFormat | undefined {
  if (Array.isArray(document?.nodes)) return "ui";
  return Object.values(document ?? {}).some(isApiNode) ? "api" : undefined;
}

export function graphOf(document: JsonObject): Graph {
  return formatOf(document) === "ui" ? uiGraph(document) : apiGraph(document);
}

/** Also takes a workflow that is wrapped, as in the body of a request to ComfyUI. */
export function parseWorkflow(text: string, fileName: string): JsonObject {
  const json = parseExactJson(text, fileName);
  const candidates = isJsonObject(json) ? [json, json.workflow, json.prompt] : [];
  const document = candidates.filter(isJsonObject).find(formatOf);
  if (!document) throw new AppError("invalid", `${fileName} is not a ComfyUI workflow: it has no nodes.`);
  return requireWritable(document, fileName);
}

export function modelsOf(document: JsonObject): WorkflowModel[] {
  const graph = graphOf(document);
  const needed = neededNodes(graph);
  const hints = new Map(graph.values().flatMap((node) => node.hints).map((hint) => [bareName(hint.name), hint]));
  const models = new Map<string, WorkflowModel>();
  const mentions = new Map(graph.values().map((node) => [node, mentionsOf(node)]));
  const hasLoraList = mentions.values().some((named) => named.some(({ form }) => form === "row"));
  for (const [node, named] of mentions) {
    // A text encoder loads no LoRA. Beside a list of LoRAs, its tags are left over from a pasted prompt.
    const hasLeftovers = hasLoraList && node.links.has("clip") && !node.links.has("model");
    for (const { name, folder: guess, active } of named.filter(({ form }) => form !== "tag" || !hasLeftovers)) {
      const hint = hints.get(bareName(name)), air = parseAir(name);
      const folder = hint?.directory ?? guess;
      const model = models.getOrInsert(`${folder}\n${name}`, {
        name,
        folder,
        active: false,
        nodes: [],
        url: /^https?:\/\//i.test(hint?.url ?? "") ? hint?.url : undefined,
        hash: hashOf(hint?.hash),
        modelId: air?.modelId,
        versionId: air?.versionId,
      });
      model.active ||= active && needed.has(node);
      if (!model.nodes.includes(node.type)) model.nodes.push(node.type);
      if (models.size > WORKFLOW_LIMITS.models) {
        throw new AppError("too_large", `The workflow names more than ${WORKFLOW_LIMITS.models} models.`);
      }
    }
  }
  return [...models.values()];
}
