import { AppError } from "../formats/errors.ts";
import { parseExactJson } from "../formats/json.ts";
import { formatBytes, LIMITS } from "../formats/limits.ts";
import { decodeText } from "../formats/text.ts";

/** Reads a request's body, and stops as soon as it is known to be too large. */
export async function readBody(request: Request, limit: number): Promise<Blob> {
  const refuseAbove = (size: number): void => {
    if (size > limit) throw new AppError("too_large", `The request is larger than the limit of ${formatBytes(limit)}.`);
  };
  refuseAbove(Number(request.headers.get("Content-Length")));
  const parts: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for await (const part of request.body ?? []) {
    refuseAbove(size += part.length);
    parts.push(part);
  }
  return new Blob(parts);
}

/** Like upstream, this takes JSON under any content type. An empty body counts as `{}`. */
export async function readJsonBody(request: Request): Promise<unknown> {
  const text = decodeText(await (await readBody(request, LIMITS.jsonRequestBytes)).bytes(), "The request");
  return text.trim() ? parseExactJson(text, "The request") : {};
}

export async function readForm(request: Request, limit: number = LIMITS.uploadBytes): Promise<FormData> {
  const headers = { "Content-Type": request.headers.get("Content-Type") ?? "" };
  return await new Response(await readBody(request, limit), { headers }).formData().catch((error: unknown) => {
    throw new AppError("invalid", "The request is not a valid form.", { cause: error });
  });
}
