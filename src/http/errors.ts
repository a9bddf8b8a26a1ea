import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { Log } from "../config/log.ts";
import { isDiskFull } from "../files/failures.ts";
import { AppError, causeOf, type Fault, messageOf } from "../formats/errors.ts";

export const STATUS_OF: Record<Fault, ContentfulStatusCode> = {
  invalid: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  unavailable: 503,
};

export function failure(status: number, message: string, headers?: HeadersInit): Response {
  return Response.json({ success: false, error: message }, { status, headers });
}

/** The one place where an error becomes a reply. */
export function errorReply(error: unknown, request: Request, log: Log): Response {
  if (error instanceof AppError) {
    const headers = error.fault === "unauthorized" ? { "WWW-Authenticate": 'Bearer realm="lora-manager"' } : undefined;
    return failure(STATUS_OF[error.fault], error.message, headers);
  }
  if (error instanceof Deno.errors.PermissionDenied) return failure(403, error.message);
  if (error instanceof Deno.errors.NotFound) return failure(404, error.message);
  if (isDiskFull(error)) return failure(409, messageOf(error));
  // The query is left out of the log, because it may hold a secret.
  if (!request.signal.aborted) log.error(`${request.method} ${new URL(request.url).pathname} failed`, error);
  return failure(500, `Something went wrong: ${causeOf(error)}`);
}
