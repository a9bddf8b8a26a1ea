/** The page's address takes the parameters of the list route. */
import type { Query } from "../shell/api.ts";
import type { Route } from "../shell/route.ts";

const FILTERS = [
  "search",
  "folder",
  "favorite",
  "base_model",
  "tag_include",
  "tag_exclude",
  "model_path",
  "lora_hash",
  "checkpoint_hash",
];

export const SEARCH_FIELDS = ["title", "tags", "lora_name", "lora_model", "prompt"];

export function listQuery({ params }: Route): Query {
  const names = [...FILTERS, "sort_by", ...SEARCH_FIELDS.map((field) => `search_${field}`)];
  return Object.fromEntries(names.map((name) => [name, params.getAll(name)]));
}

export function activeFilters({ params }: Route): [name: string, value: string][] {
  return [...params].filter(([name]) => FILTERS.includes(name));
}

export function withoutFilters(route: Route): string {
  return route.with(Object.fromEntries([...FILTERS, "shelf"].map((name) => [name, undefined])));
}

export function toggleFilter(route: Route, name: string, value: string): void {
  const values = route.params.getAll(name);
  const toggled = values.includes(value) ? values.filter((other) => other !== value) : [...values, value];
  route.update({ [name]: toggled, shelf: undefined });
}
