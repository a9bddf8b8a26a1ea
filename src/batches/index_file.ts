import { isJsonObject, type JsonObject } from "../formats/json.ts";
import { fold } from "../formats/text.ts";
import { type Findings, quoted } from "./findings.ts";
import type { Level } from "./levels.ts";

/** `index.json`: settings by stem, and one entry of fallback settings. */
export class IndexFile {
  readonly #keys: Map<string, string>;

  constructor(private readonly name: string, private readonly entries: JsonObject) {
    this.#keys = new Map(Object.keys(entries).map((key) => [fold(key.trim()), key]));
  }

  level(origin: "index" | "fallback", wanted: string, findings: Findings): Level | undefined {
    const key = Object.hasOwn(this.entries, wanted) ? wanted : this.#keys.get(fold(wanted));
    const values = key === undefined ? null : this.entries[key];
    const label = `${this.name}, entry ${quoted(key ?? wanted)}`;
    if (isJsonObject(values)) return { origin, file: this.name, label, values };
    if (values !== null) findings.problems.push(`${label}: write the settings as {"positive": "your prompt"}.`);
    return undefined;
  }

  /** A warning about the entries that match no item, since one may be a misspelled stem or another fallback key. */
  unused(stems: string[], fallbackKey: string): string[] {
    const used = new Set([...stems, fallbackKey].map(fold));
    const keys = [...this.#keys].filter(([folded]) => !used.has(folded)).map(([, key]) => key);
    if (keys.length === 0) return [];
    const listed = keys.slice(0, 5).map(quoted).join(", ") + (keys.length > 5 ? ` and ${keys.length - 5} more` : "");
    return [`${this.name}: no item is called ${listed}. The fallback key is ${quoted(fallbackKey)}.`];
  }
}
