/** The page's address holds the list route's own parameters, and a few that only the page reads. */
import type { Query } from "../shell/api.ts";
import type { Store } from "../shell/store.ts";

export const SHELVES = ["duplicates", "excluded", "missing"] as const;
export type Shelf = typeof SHELVES[number];

const PAGE_PARAMS = ["model", "tab", "shelf", "page", "page_size"];
/** These change how a list is searched or shown, and narrow nothing by themselves. */
const OPTION_PARAMS = [
  "sort_by",
  "search_tags",
  "search_creator",
  "fuzzy_search",
  "recursive",
  "tag_logic",
  "group_by_model",
];

/** A change to the list also closes the model that is open over it. */
export const CLOSE_MODEL = { model: undefined, tab: undefined };

export function shelfOf({ route }: Store): Shelf | undefined {
  return SHELVES.find((shelf) => shelf === route.params.get("shelf"));
}

export function queryInAddress({ route: { params } }: Store): Query {
  const names = [...new Set(params.keys())].filter((name) => !PAGE_PARAMS.includes(name)).sort();
  return Object.fromEntries(names.map((name) => [name, params.getAll(name)]));
}

export function listQuery(store: Store): Query {
  const grouping = store.settings.value.group_by_model && { group_by_model: true, groups_in_place: true };
  return { ...grouping, ...queryInAddress(store) };
}

/** The list's filters without some, for counting what choosing one of those would give. */
export function filtersExcept(store: Store, ...names: string[]): Query {
  return { ...listQuery(store), ...Object.fromEntries(["sort_by", ...names].map((name) => [name, undefined])) };
}

export function activeFilters({ route }: Store): [name: string, value: string][] {
  return [...route.params].filter(([name]) => !PAGE_PARAMS.includes(name) && !OPTION_PARAMS.includes(name));
}

/** The changes to the address that take every filter off. */
export function withoutFilters(store: Store): Query {
  const names = [...activeFilters(store).map(([name]) => name), "tag_logic", "shelf"];
  return { ...CLOSE_MODEL, ...Object.fromEntries(names.map((name) => [name, undefined])) };
}

/** The change that adds a value to a repeated parameter, or takes it off. */
export function toggled({ route }: Store, name: string, value: string): Query {
  const values = route.params.getAll(name);
  return { [name]: values.includes(value) ? values.filter((other) => other !== value) : [...values, value] };
}

/** Filters do not apply to a shelf, so choosing one leaves it. */
export function applyFilter({ route }: Store, changes: Query): void {
  route.update({ ...CLOSE_MODEL, shelf: undefined, ...changes });
}
