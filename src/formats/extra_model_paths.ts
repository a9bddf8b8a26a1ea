/** ComfyUI's `extra_model_paths.yaml`. */
import * as z from "zod";
import * as lenient from "./lenient.ts";
import { parseYaml } from "./yaml.ts";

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
  return Object.values(Sections.parse(parseYaml(text, fileName, "typed")))
    .filter((section) => section !== undefined)
    .sort((a, b) => Number(b.is_default ?? false) - Number(a.is_default ?? false))
    .flatMap(({ base_path = "", is_default: _, ...folders }) =>
      Object.entries(folders).flatMap(([key, paths = []]) =>
        paths.map((path) => path.trim()).filter(Boolean).map((path) => ({ key, basePath: base_path.trim(), path }))
      )
    );
}
