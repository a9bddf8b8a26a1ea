import { AppError } from "../formats/errors.ts";
import { parseExactJson } from "../formats/json.ts";
import { formatBytes, LIMITS } from "../formats/limits.ts";
import { decodeText } from "../formats/text.ts";

/** A request's body, whose reading fails as soon as it is known to be too large. */
export function limitedBody(request: Request, limit: number): Response {
  const refuseAbove = (size: number): void => {
    if (size > limit) throw new AppError("too_large", `The request is larger than the limit of ${formatBytes(limit)}.`);
  };
  refuseAbove(Number(request.headers.get("Content-Length")));
  let size = 0;
  const counted = new TransformStream<Uint8Array, Uint8Array>({
    transform(part, controller): void {
      refuseAbove(size += part.length);
      controller.enqueue(part);
    },
  });
  const headers = { "Content-Type": request.headers.get("Content-Type") ?? "" };
  return new Response(request.body?.pipeThrough(counted), { headers });
}

/** Like upstream, this takes JSON under any content type. An empty body counts as `{}`. */
export async function readJsonBody(request: Request): Promise<unknown> {
  const text = decodeText(await limitedBody(request, LIMITS.jsonRequestBytes).bytes(), "The request");
  return text.trim() ? parseExactJson(text, "The request") : {};
}

/** For the routes that take either a form or another body. */
export function isForm(request: Request): boolean {
  return /^multipart\//i.test(request.headers.get("Content-Type") ?? "");
}

export async function readForm(request: Request, limit: number = LIMITS.uploadBytes): Promise<FormData> {
  return await limitedBody(request, limit).formData().catch((error: unknown) => {
    throw error instanceof AppError
      ? error
      : new AppError("invalid", "The request is not a valid form.", { cause: error });
  });
}
