import { AppError, causeOf, messageOf } from "../formats/errors.ts";

/** The runtime has no class for these, and the numbers differ between systems. */
function hasCode(error: unknown, codes: { posix: number[]; windows: number[] }): boolean {
  const code = Number(/\(os error (\d+)\)/.exec(messageOf(error))?.[1]);
  return (Deno.build.os === "windows" ? codes.windows : codes.posix).includes(code);
}

export function isReadOnly(error: unknown): boolean {
  return error instanceof Deno.errors.PermissionDenied || hasCode(error, { posix: [1, 13, 30], windows: [5, 19] });
}

export function isAcrossDrives(error: unknown): boolean {
  return hasCode(error, { posix: [18], windows: [17] });
}

export function isDiskFull(error: unknown): boolean {
  return hasCode(error, { posix: [28], windows: [39, 112] });
}

/** Turns a refusal of the file system into an error that tells the user why `path` could not be changed. */
export function explained(error: unknown, path: string): unknown {
  if (error instanceof AppError || !/\(os error \d+\)/.test(messageOf(error))) return error;
  const options = { cause: error };
  if (isReadOnly(error)) {
    return new AppError("forbidden", `${path} cannot be changed: a folder is read-only (${causeOf(error)}).`, options);
  }
  return new AppError("conflict", `${path} cannot be changed: ${causeOf(error).replace(/\.$/, "")}.`, options);
}

export async function explaining<Result>(path: string, call: Promise<Result>): Promise<Result> {
  try {
    return await call;
  } catch (error) {
    throw explained(error, path);
  }
}
