/** Resolves each setting on its own, through the levels, and remembers which one supplied it. */
import { readText } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { type JsonObject, parseJson, requireObject } from "../formats/json.ts";
import { type Findings, quoted } from "./findings.ts";
import type { Origin, ResolvedSetting } from "./report.ts";
import { isUnset, type ItemSettings, SETTING_KEYS, type SettingKey, SETTINGS } from "./settings.ts";

export interface Level {
  origin: Origin;
  file: string;
  /** How messages name it, such as `index.json, entry "cat"`. */
  label: string;
  values: JsonObject;
}

/** A file that is empty, as Explorer makes them, sets nothing. */
export async function readSettings(path: string, name: string, limit: number): Promise<JsonObject> {
  const text = await readText(path, limit).catch((error) => {
    throw error instanceof AppError ? new AppError("invalid", error.message.replace(path, () => name)) : error;
  });
  if (text === undefined) throw new AppError("not_found", `${name} does not exist.`);
  try {
    return text.trim() ? requireObject(parseJson(text, name), name) : {};
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    throw new AppError("invalid", `${error.message} ${syntaxAdvice(text)}`.trim());
  }
}

function syntaxAdvice(text: string): string {
  if (/^\s*```/m.test(text)) return "Remove the lines with ```.";
  if (/^\s*(\/\/|\/\*|#)/m.test(text)) return "Remove the comments, which JSON does not allow.";
  if (!/^\s*[{[]/.test(text)) return 'Write the settings as {"positive": "your prompt"}.';
  if (/\\[^"/bfnrtu]|\\u(?![0-9a-fA-F]{4})/.test(text.replaceAll("\\\\", ""))) return "Write each \\ of a path as /.";
  if (/,\s*[}\]]/.test(text)) return "Remove the comma before the closing bracket.";
  return /[{,]\s*[“”']/.test(text) ? 'Use straight double quotes: ".' : "";
}

function keyOf(written: string): SettingKey | undefined {
  const spelled = written.trim().toLowerCase().replace(/[ -]/g, "_");
  return SETTING_KEYS.find((key) => key === spelled);
}

function letterPairs(text: string): Set<string> {
  const letters = text.toLowerCase().replace(/[^a-z]/g, "");
  return new Set([...letters].map((letter, at) => (letters[at - 1] ?? "^") + letter));
}

function unknownKey(written: string, { label }: Level): string {
  const pairs = letterPairs(written.slice(0, 80));
  const likeness = (key: string): number =>
    letterPairs(key).intersection(pairs).size / letterPairs(key).union(pairs).size;
  const nearest = SETTING_KEYS.reduce((best, key) => likeness(key) > likeness(best) ? key : best);
  const guess = /prompt/i.test(written) && !/neg/i.test(written) ? "positive" : likeness(nearest) >= 0.4 && nearest;
  return `${label}: ${quoted(written)} is not a setting.${guess ? ` Did you mean "${guess}"?` : ""}`;
}

export class Resolution {
  readonly values: ItemSettings = {};
  /** The settings whose value was refused. */
  readonly refused = new Set<SettingKey>();
  readonly #levels = new Map<SettingKey, Level>();
  readonly #ignored = new Set<SettingKey>();

  constructor(levels: Level[], private readonly findings: Findings) {
    for (const level of levels) {
      for (const [written, value] of Object.entries(level.values)) {
        const key = keyOf(written);
        if (!key) findings.warnings.push(unknownKey(written, level));
        else if (!this.#levels.has(key) && !isUnset(key, value)) this.#take(key, value, level);
      }
    }
  }

  #take(key: SettingKey, value: unknown, level: Level): void {
    this.#levels.set(key, level);
    const { data, error } = SETTINGS[key].safeParse(value);
    if (!error) return void Object.assign(this.values, { [key]: data });
    this.refused.add(key);
    this.findings.problems.push(`${level.label}: ${key} ${error.issues[0]?.message}, not ${quoted(value)}.`);
  }

  levelOf(key: SettingKey): Level | undefined {
    return this.#levels.get(key);
  }

  /** Warns that a setting has no effect, unless it asks for none anyway. */
  ignore(key: SettingKey, reason: string): void {
    const value = this.values[key];
    if (value === undefined || value === 0) return;
    this.#ignored.add(key);
    this.findings.warnings.push(`${this.levelOf(key)?.label}: ${key} is ignored, because ${reason}.`);
  }

  /** `defaults` are the batch's own values that the item relies on. */
  report(defaults: ItemSettings): ResolvedSetting[] {
    return SETTING_KEYS.flatMap((key) => {
      const level = this.levelOf(key);
      const value = level ? this.values[key] : defaults[key];
      if (value === undefined) return [];
      return {
        key,
        value,
        origin: level?.origin ?? "default",
        file: level?.file ?? null,
        ignored: this.#ignored.has(key),
      };
    });
  }
}
