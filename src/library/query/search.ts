/** Text search: a trigram index finds substrings, and a table of known words turns a misspelling into real ones. */
import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { isSimilar, similarLengths, surePieces } from "../../formats/fuzzy.ts";
import { fold, words } from "../../formats/text.ts";
import { allOf, anyOf, type Condition } from "./conditions.ts";
import type { Search, SearchField } from "./filter.ts";

const COLUMNS: Record<SearchField, string> = {
  file: "stem_key",
  name: "name_key",
  tags: "tags_key",
  creator: "creator_key",
};

export interface SearchCondition {
  condition: Condition;
  /** Whether the trigram index names the candidates, so that no other model has to be looked at. */
  indexed: boolean;
}

function hasTrigram(text: string): boolean {
  return [...text].length >= 3;
}

function phrase(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

function inIndex(columns: string[], expression: string): Condition {
  const match = `{${columns.join(" ")}}: (${expression})`;
  return sql`id IN (SELECT rowid FROM model_search WHERE model_search MATCH ${match})`;
}

/** The word itself, and the known words that are similar to it without containing it. */
async function spellingsOf(db: Database, wanted: string): Promise<string[]> {
  const { min, max } = similarLengths(wanted);
  const candidates = await db.selectFrom("search_words").select("word")
    .where((eb) => eb.between("length", min, max))
    .where(anyOf(surePieces(wanted).map((piece) => sql`instr(word, ${piece}) > 0`))).execute();
  return [
    wanted,
    ...candidates.map(({ word }) => word).filter((word) => !word.includes(wanted) && isSimilar(word, wanted)),
  ];
}

export async function searchCondition(db: Database, { text, fields, fuzzy }: Search): Promise<SearchCondition> {
  const query = fold(text).replace(/[\0\n]/g, " ").toWellFormed();
  const columns = fields.map((field) => COLUMNS[field]);
  const inAnyColumn = (matches: (column: Condition) => Condition): Condition =>
    anyOf(columns.map((column) => matches(sql.ref(column))));
  const contains = (part: string): Condition => inAnyColumn((column) => sql`instr(${column}, ${part}) > 0`);

  if (!fuzzy || columns.length === 0) {
    const indexed = columns.length > 0 && hasTrigram(query);
    return { indexed, condition: indexed ? inIndex(columns, phrase(query)) : contains(query) };
  }
  const spellings = await Promise.all([...new Set(words(query))].map((word) => spellingsOf(db, word)));
  const { indexable = [], short = [] } = Object.groupBy(
    spellings,
    (all) => all.every(hasTrigram) ? "indexable" : "short",
  );
  const expression = indexable.map((all) => `(${all.map(phrase).join(" OR ")})`).join(" AND ");
  const isPlainSubstring = spellings.length === 1 && spellings[0]!.length === 1;
  return {
    indexed: indexable.length > 0,
    condition: allOf([
      indexable.length > 0 && inIndex(columns, expression),
      ...short.map((all) => anyOf(all.map(contains))),
      !isPlainSubstring && inAnyColumn((column) => sql`matches_fuzzily(${column}, ${query})`),
    ]),
  };
}
