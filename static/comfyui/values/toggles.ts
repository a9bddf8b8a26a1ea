/** The switches of the trigger word node. */
import { numberOr, recordsOf } from "./saved.ts";

export interface Toggle {
  text: string;
  active: boolean;
  highlighted: boolean;
  strength: number | null;
  /** The words of a group. */
  items?: Toggle[];
}

export function togglesOf(saved: unknown): Toggle[] {
  return recordsOf(saved).map(({ text, active, highlighted, strength, items }) => {
    const weighted = typeof strength === "number" && /^\((.+):[\d.]+\)$/.exec(String(text));
    return {
      text: weighted ? weighted[1]! : String(text ?? ""),
      active: Boolean(active),
      highlighted: Boolean(highlighted),
      strength: numberOr(strength, null),
      ...Array.isArray(items) && { items: togglesOf(items) },
    };
  });
}

/** Splits at commas outside brackets. */
export function wordsOf(text: string): string[] {
  const words = [""];
  let depth = 0;
  for (const letter of text) {
    depth = Math.max(0, depth + Number(letter === "(") - Number(letter === ")"));
    if (letter === "," && depth === 0) words.push("");
    else words[words.length - 1] += letter;
  }
  return words.map((word) => word.trim()).filter(Boolean);
}

/** The switches for a message. Those among `known` keep their state; of two with one text, the later counts. */
export function togglesFor(message: string, options: { groups: boolean; active: boolean }, known: Toggle[]): Toggle[] {
  const toggle = (text: string, among: Toggle[], active: boolean): Toggle => {
    const { items: _, ...state } = among.findLast((old) => wordsOf(old.text).join(", ") === text) ?? {};
    return { active, highlighted: false, strength: null, ...state, text };
  };
  const groups = message.split(/,{2,}/).map(wordsOf).filter(({ length }) => length > 0);
  const texts = new Set(options.groups ? groups.map((words) => words.join(", ")) : groups.flat());
  return [...texts].map((text) => {
    const words = wordsOf(text);
    const knownItems = known.findLast((old) => old.items && wordsOf(old.text).join(", ") === text)?.items ?? [];
    const items = words.length > 1 && { items: words.map((word) => toggle(word, knownItems, true)) };
    return { ...toggle(text, known, options.active), ...items };
  });
}
