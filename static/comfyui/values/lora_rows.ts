/** The list of LoRAs, and the `<lora:…>` text that mirrors it. */
import { numberOr, recordsOf } from "./saved.ts";

export interface LoraRow {
  name: string;
  strength: number;
  clipStrength: number;
  active: boolean;
  /** Its CLIP strength is set apart. */
  expanded: boolean;
  selected: boolean;
  locked: boolean;
}

const TAG = /<lora:([^:<>]+):\s*(-?(?:\d+\.?\d*|\.\d+))\s*(?::\s*(-?(?:\d+\.?\d*|\.\d+))\s*)?>/gi;
const TAG_AND_GAP = new RegExp(`${TAG.source}[ ,]*`, "gi");

/** Of two rows with one name, the last counts. */
export function rowsOf(saved: unknown): LoraRow[] {
  const rows = recordsOf(saved).filter(({ name }) => typeof name === "string" && name).map((row): LoraRow => {
    const strength = numberOr(row.strength, 1), clipStrength = numberOr(row.clipStrength, strength);
    return {
      name: String(row.name),
      strength,
      active: Boolean(row.active),
      expanded: Boolean(row.expanded) || clipStrength !== strength,
      clipStrength,
      selected: Boolean(row.selected),
      locked: Boolean(row.locked),
    };
  });
  return [...byName(rows).values()];
}

function byName(rows: LoraRow[]): Map<string, LoraRow> {
  return new Map(rows.map((row) => [row.name, row]));
}

export function rowsInText(text: string): LoraRow[] {
  const tags = [...text.matchAll(TAG)];
  return rowsOf(
    tags.map(([, name, strength, clipStrength]) => ({ name: name!.trim(), strength, clipStrength, active: true })),
  );
}

function sameStrengths(a: LoraRow, b: LoraRow | undefined): boolean {
  return a.strength === b?.strength && a.clipStrength === b.clipStrength;
}

/** The text decides which LoRAs there are. The list keeps its order and its values, but for those just retyped. */
export function mergeLoras(text: string, saved: unknown, textBefore = text): LoraRow[] {
  const written = byName(rowsInText(text)), before = byName(rowsInText(textBefore)), rows = byName(rowsOf(saved));
  const kept = [...rows.values()].flatMap((row) => {
    const tag = written.get(row.name);
    if (!tag || sameStrengths(tag, before.get(row.name))) return tag ? row : [];
    return { ...row, strength: tag.strength, clipStrength: tag.clipStrength, expanded: tag.expanded };
  });
  return [...kept, ...[...written.values()].filter(({ name }) => !rows.has(name))];
}

function written(strength: number): string {
  return Number(strength.toFixed(2)) === strength ? strength.toFixed(2) : strength.toFixed(6).replace(/0+$/, "");
}

export function tagOf({ name, strength, clipStrength }: Pick<LoraRow, "name" | "strength" | "clipStrength">): string {
  return `<lora:${name}:${written(strength)}${clipStrength === strength ? "" : `:${written(clipStrength)}`}>`;
}

/** Brings the tags into line with the list. Other text, and each tag that already agrees, stays as it was typed. */
export function applyLoraValuesToText(text: string, saved: unknown): string {
  const rows = byName(rowsOf(saved)), present = byName(rowsInText(text));
  const updated = text.replace(TAG_AND_GAP, (found) => {
    const [tag] = rowsInText(found), row = tag && rows.get(tag.name);
    if (!row) return tag ? "" : found;
    return sameStrengths(row, tag) ? found : tagOf(row) + found.slice(found.indexOf(">") + 1);
  });
  const added = [...rows.values()].filter(({ name }) => !present.has(name)).map(tagOf);
  return added.length > 0 ? [updated.trimEnd(), ...added].filter(Boolean).join(" ") : updated;
}

/** A LoRA that is sent again is switched on at its new strength, and not listed twice. */
export function withSent(rows: LoraRow[], code: string): LoraRow[] {
  return [...byName([...rows, ...rowsInText(code)]).values()];
}
