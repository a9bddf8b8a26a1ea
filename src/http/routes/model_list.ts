import type { App } from "../../app.ts";
import type { ModelFilter } from "../../library/query/filter.ts";
import type { Api } from "../api.ts";
import { filterOf, ListQuery, pagingOf, rangeOf, searchOf, sortOf } from "../wire/list_query.ts";
import { modelItem, ModelPage } from "../wire/model_item.ts";

async function listPage({ library }: App, filter: ModelFilter, query: ListQuery): Promise<ModelPage> {
  const { models, total } = await library.listing.page(filter, sortOf(query.sort_by), rangeOf(query));
  return { items: models.map(modelItem), ...pagingOf(query, total) };
}

export function modelListRoutes(api: Api, app: App): void {
  const shape = { query: ListQuery, reply: ModelPage };

  api.get(
    "/{kind}/list",
    { summary: "Filter, search, sort and page the models", ...shape },
    ({ kind, query }) => listPage(app, filterOf(kind, query), query),
  );

  for (const shelf of ["excluded", "missing"] as const) {
    api.get(
      `/{kind}/${shelf}`,
      { summary: `Search, sort and page the ${shelf} models`, ...shape },
      ({ kind, query }) => listPage(app, { kind, shelf, search: searchOf(query), withMature: true }, query),
    );
  }
}
