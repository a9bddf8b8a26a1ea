import type { DatabaseSync } from "node:sqlite";
import { matchesFuzzily } from "../formats/fuzzy.ts";

/** Adds our own SQL functions to a connection. */
export function addFunctions(sqlite: DatabaseSync): void {
  // The text has one line for each value, such as each tag, and a match must lie within one of them.
  sqlite.function(
    "matches_fuzzily",
    { deterministic: true },
    (text, query) => Number(String(text).split("\n").some((line) => matchesFuzzily(line, String(query)))),
  );
}
