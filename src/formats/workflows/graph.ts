/** A ComfyUI workflow in one shape, whichever of the two formats it was saved in. */
import { AppError } from "../errors.ts";
import { MIB } from "../limits.ts";

/** docs/recipes.md states these for users. */
export const WORKFLOW_LIMITS = { fileBytes: 32 * MIB, nodes: 20_000, subgraphDepth: 32, models: 2000 } as const;

export interface Link {
  node: string;
}

/** Where the author says that a model can be downloaded. */
export interface Hint {
  name: string;
  directory?: string;
  url?: string;
  hash?: string;
}

export interface GraphNode {
  /** Inside a subgraph, the ids of the nodes around it come first: `30:6`. */
  id: string;
  type: string;
  title?: string;
  /** False if it, or a subgraph around it, is muted or bypassed. */
  enabled: boolean;
  /** By input name, in the node's order. A widget whose name is not known is `widget_<n>`. */
  values: Map<string, unknown>;
  /** By input name. They lead around bypassed nodes, and never to a muted one. */
  links: Map<string, Link>;
  /** Whether anything is connected to its outputs, even if that is muted. */
  isConsumed: boolean;
  hints: Hint[];
}

export type Graph = Map<string, GraphNode>;

export function checkNodeCount(count: number): void {
  if (count <= WORKFLOW_LIMITS.nodes) return;
  throw new AppError("too_large", `The workflow has more than ${WORKFLOW_LIMITS.nodes.toLocaleString("en")} nodes.`);
}
