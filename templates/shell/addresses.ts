import { type Query, withQuery } from "./api.ts";

/** The kinds that always have a tab. */
export const MAIN_KINDS = ["loras", "checkpoints", "embeddings"];

/** ComfyUI owns most top-level addresses, `/embeddings` among them. */
export function kindAddress(kind: string, query?: Query): string {
  return withQuery(kind === "loras" || kind === "checkpoints" ? `/${kind}` : `/loras/${kind}`, query);
}

/** The page of a kind with one model open. */
export function modelAddress(kind: string, id: number): string {
  return kindAddress(kind, { model: id });
}

export function kindAt(path: string, kinds: readonly { id: string }[]): string | undefined {
  return path === "/embeddings" ? "embeddings" : kinds.find(({ id }) => kindAddress(id) === path)?.id;
}
