/** ComfyUI's `extra_model_paths.yaml`. */
import { parse, YAMLParseError } from "yaml";
import * as z from "zod";
import { AppError, messageOf } from "./errors.ts";
import * as lenient from "./lenient.ts";

export interface ExtraModelPath {
  key: string;
  basePath: string;
  path: string;
}

const Section = z.object({ base_path: lenient.text, is_default: lenient.boolean })
  .catchall(lenient.maybe(z.union([z.string().transform((lines) => lines.split(/\r\n?|\n/)), z.array(z.string())])));
const Sections = z.record(z.string(), lenient.maybe(Section)).catch({});

/** Lists the folders as they are written, those of default sections first. */
export function parseExtraModelPaths(text: string, fileName: string): ExtraModelPath[] {
  let document: unknown;
  try {
    document = parse(text.replace(/\r\n?/g, "\n"), { uniqueKeys: false, merge: true, logLevel: "error" });
  } catch (error) {
    const line = error instanceof YAMLParseError ? error.linePos?.[0].line ?? 1 : 1;
    throw new AppError("invalid", `${fileName}, line ${line}: ${messageOf(error).split(/ at line |\n/)[0]}.`);
  }
  return Object.values(Sections.parse(document))
    .filter((section) => section !== undefined)
    .sort((a, b) => Number(b.is_default ?? false) - Number(a.is_default ?? false))
    .flatMap(({ base_path = "", is_default: _, ...folders }) =>
      Object.entries(folders).flatMap(([key, paths = []]) =>
        paths.map((path) => path.trim()).filter(Boolean).map((path) => ({ key, basePath: base_path.trim(), path }))
      )
    );
}
