import { isJsonObject, type JsonObject } from "../json.ts";
import { isApiNode } from "./api_format.ts";
import { EMBEDDING_REFERENCE, fileLines, isModelFile, LORA_TAG, parseAir } from "./names.ts";

export interface Renaming {
  folder?: string;
  from: string;
  to: string;
}

/** A list holds rows, and a row holds names. Nothing that names a model lies deeper. */
const VALUE_DEPTH = 4;

function objectsIn(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.filter(isJsonObject) : [];
}

/** Changes the names of models wherever a node holds them, and nothing else. */
export function renameModels(document: JsonObject, renamings: readonly Renaming[]): void {
  const namesIn = (wanted?: string): Map<string, string> => {
    const byName = Map.groupBy(renamings.filter(({ folder }) => !wanted || folder === wanted), ({ from }) => from);
    // One name for two models, such as a VAE and a ControlNet both called model.safetensors, is left alone.
    const clear = [...byName].filter(([, same]) => same.every(({ to }) => to === same[0]!.to));
    return new Map(clear.map(([from, same]) => [from, same[0]!.to]));
  };
  const files = namesIn(), loras = namesIn("loras"), embeddings = namesIn("embeddings");
  const replacing = (names: Map<string, string>) => (whole: string, name: string): string => {
    const colon = whole.indexOf(":") + 1;
    return whole.slice(0, colon) + (names.get(name.trim()) ?? name) + whole.slice(colon + name.length);
  };

  const renamed = (value: unknown, key: string, depth: number): unknown => {
    if (typeof value === "string") {
      if (isModelFile(value) || parseAir(value)) return files.get(value) ?? value;
      if (fileLines(value).length > 0) return value.replace(/\S.*/g, (line) => files.get(line.trim()) ?? line);
      if (/^(name|lora|lora_name)$/.test(key)) return loras.get(value) ?? value;
      return value.replace(LORA_TAG, replacing(loras)).replace(EMBEDDING_REFERENCE, replacing(embeddings));
    }
    if (depth > VALUE_DEPTH) return value;
    if (Array.isArray(value)) return value.map((entry) => renamed(entry, "", depth + 1));
    if (!isJsonObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, renamed(entry, name, depth + 1)]));
  };

  const subgraphs = isJsonObject(document.definitions) ? objectsIn(document.definitions.subgraphs) : [];
  for (const node of [document, ...subgraphs].flatMap(({ nodes }) => objectsIn(nodes))) {
    const isNote = typeof node.type === "string" && /note/i.test(node.type);
    if ("widgets_values" in node && !isNote) node.widgets_values = renamed(node.widgets_values, "", 0);
  }
  for (const node of Object.values(document).filter(isApiNode)) node.inputs = renamed(node.inputs, "", 0);
}
