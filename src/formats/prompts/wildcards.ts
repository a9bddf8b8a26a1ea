/** Expands `{a|b}` and `__name__` in a prompt. */
import { AppError } from "../errors.ts";
import { isJsonObject } from "../json.ts";
import { fold } from "../text.ts";
import type { PythonRandom } from "./python_random.ts";

export const MAX_PROMPT_LENGTH = 200_000;
const MAX_PASSES = 100;
const MAX_REDRAWS = 1000;

const INNERMOST_GROUP = /\{([^{}]*)\}/g;
const WILDCARD = /__([\p{L}\p{M}\p{N}_\s.+/*\\-]{1,255}?)__/gu;
const HOW_MANY = /^(?:(\d{1,6})(?:-(\d{1,6}))?|-(\d{1,6}))\$\$(?:([^|]*?)\$\$)?/;
const WEIGHT = /^\s*(-?\d{1,9}(?:\.\d+)?)::/;

/** The values of each key, which are read when they are first drawn from. */
export type WildcardLists = ReadonlyMap<string, () => Promise<readonly string[]>>;

export function wildcardKey(name: string): string {
  return fold(name).replaceAll("\\", "/").split("/").filter(Boolean).join("/");
}

/** The lists of a YAML or JSON document, under their nested keys joined by slashes. */
export function nestedLists(value: unknown, key = ""): [string, string[]][] {
  if (isJsonObject(value)) {
    return Object.entries(value).flatMap(([name, inner]) => nestedLists(inner, `${key}/${name}`));
  }
  const values = [value].flat().filter((one) => typeof one === "string").map((one) => one.trim()).filter(Boolean);
  return key && values.length > 0 ? [[wildcardKey(key), values]] : [];
}

const weightOf = (option: string): number => Math.max(0, Number(WEIGHT.exec(option)?.[1] ?? 1));
const withoutWeight = (option: string): string => option.replace(WEIGHT, "");

function drawIndex(weights: number[], random: PythonRandom): number {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (total === 0) return random.below(weights.length);
  const mark = random.fraction() * total;
  let reached = 0;
  return weights.findIndex((weight) => mark <= (reached += weight));
}

function chooseFromGroup(group: string, random: PythonRandom): string {
  const [prefix = "", from = "1", to, upTo, joiner = " "] = HOW_MANY.exec(group) ?? [];
  const options = group.slice(prefix.length).split("|");
  const weights = options.map(weightOf);
  const [least = 1, most = 1] = [from, upTo ?? to ?? from].map(Number).sort((a, b) => a - b);
  const count = prefix ? least + random.below(most - least + 1) : 1;

  const chosen = new Set<number>();
  const wanted = Math.min(count, weights.filter(Boolean).length || options.length);
  for (let draws = 0; chosen.size < wanted && draws < MAX_REDRAWS; draws++) chosen.add(drawIndex(weights, random));
  // With very uneven weights the rare options would take for ever to come up.
  for (let index = 0; chosen.size < wanted; index++) {
    if (weights[index]! > 0 || !weights.some(Boolean)) chosen.add(index);
  }
  return [...chosen].map((index) => withoutWeight(options[index]!)).join(joiner);
}

function matchesStars(key: string, [first = "", ...parts]: string[]): boolean {
  const last = parts.pop() ?? "";
  let position = key.startsWith(first) ? first.length : Infinity;
  for (const part of parts) position = (key.indexOf(part, position) + 1 || Infinity) - 1 + part.length;
  return position <= key.length - last.length && key.endsWith(last);
}

async function valuesOf(key: string, lists: WildcardLists): Promise<readonly string[]> {
  const exact = await lists.get(key)?.() ?? [];
  if (exact.length > 0) return exact;
  const matching = key.includes("*") ? [...lists].filter(([known]) => matchesStars(known, key.split("*"))) : [];
  const merged: (readonly string[])[] = [];
  for (const [, read] of matching) merged.push(await read());
  return merged.length > 0 || key.includes("/") ? merged.flat() : await valuesOf(`*/${key}`, lists);
}

function chooseLine(lines: readonly string[], random: PythonRandom): string {
  const isWeighted = lines.some((line) => line.includes("::") && weightOf(line) !== 1);
  return withoutWeight(lines[isWeighted ? drawIndex(lines.map(weightOf), random) : random.below(lines.length)]!);
}

/** A wildcard that is not known stays as it is written. */
export async function expandPrompt(prompt: string, lists: WildcardLists, random: PythonRandom): Promise<string> {
  const known = new Map<string, readonly string[]>();
  let text = prompt;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    let changed = false, growth = 0;
    text = text.replace(INNERMOST_GROUP, (_, group: string) => (changed = true, chooseFromGroup(group, random)));
    for (const [, name = ""] of text.matchAll(WILDCARD)) {
      if (!known.has(name)) known.set(name, await valuesOf(wildcardKey(name), lists));
    }
    text = text.replace(WILDCARD, (written, name: string) => {
      const lines = known.get(name)!;
      if (lines.length === 0) return written;
      const line = chooseLine(lines, random);
      changed = true;
      if (text.length + (growth += line.length - written.length) <= MAX_PROMPT_LENGTH) return line;
      const limit = MAX_PROMPT_LENGTH.toLocaleString("en");
      throw new AppError(
        "too_large",
        `${written} makes the prompt longer than ${limit} characters. Does it name itself?`,
      );
    });
    if (!changed) break;
  }
  return text;
}
