/** The forms in which a picture or a workflow reaches a route. */
import * as z from "zod";
import { AppError } from "../../../formats/errors.ts";
import { IMAGE_LIMITS } from "../../../formats/images/embedded.ts";
import { parseExactJson, requireWritable } from "../../../formats/json.ts";
import { MIB } from "../../../formats/limits.ts";
import type { Dropped } from "../../../recipes/workflows.ts";
import { readForm } from "../../body.ts";

export interface Upload {
  file: Dropped;
  fields: Record<string, string>;
}

/** A field or parameter that holds JSON. */
export function jsonField<T extends z.ZodType>(name: string, schema: T): z.ZodType<z.output<T>, string> {
  return z.string().transform((text) => requireWritable(parseExactJson(text, name), name)).pipe(
    schema as z.ZodType<z.output<T>>,
  );
}

function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  try {
    return Uint8Array.fromBase64(text.replace(/^data:[^,]*,/, ""));
  } catch {
    throw new AppError("invalid", "image_base64 is not valid base64.");
  }
}

/** The file is the form's `image` or `file`, or its `image_base64`. */
export async function readUpload(request: Request): Promise<Upload> {
  const form = await readForm(request, IMAGE_LIMITS.fileBytes + MIB);
  const fields: Upload["fields"] = {};
  let file: Dropped | undefined;
  for (const [name, value] of form) {
    if (typeof value === "string") fields[name] = value;
    else if (name === "image" || name === "file") file = { name: value.name || "The file", bytes: await value.bytes() };
    else fields[name] = await value.text();
  }
  if (fields.image_base64) file ??= { name: "The image", bytes: decodeBase64(fields.image_base64) };
  if (!file) throw new AppError("invalid", "The form has no file. Send it as image or file.");
  return { file, fields };
}
