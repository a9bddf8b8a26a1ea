import { html } from "htm/preact";
import type { VNode } from "preact";
import type { KindStats } from "../../src/http/routes/stats/summary.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { displayName } from "../models/text.ts";
import type { Query } from "../shell/api.ts";
import { type Store, useStore } from "../shell/store.ts";
import { BarChart, type Datum } from "./charts.ts";
import { gridAddress, Panel } from "./panel.ts";
import { UsageOverTime } from "./timeline.ts";

interface Ranking {
  title: string;
  data: Datum[];
  /** Said in place of a chart without data. */
  empty?: string;
  /** The grid that goes on where the chart ends. */
  rest?: { label: string; filter: Query };
}

function rankingsOf(store: Store, stats: KindStats): Ranking[] {
  const { t, format, settings } = store;
  const link = (filter: Query): string => gridAddress(store, stats.kind, filter);
  const counted = (label: string, value: number, filter: Query): Datum => (
    { label, value, text: format.number(value), href: link(filter) }
  );
  const sized = (label: string, value: number, filter: Query): Datum => (
    { label, value, text: format.bytes(value), href: link(filter) }
  );
  const ofModel = (model: ModelItem, value: number, datum: typeof sized, filter: Query): Datum =>
    datum(displayName(model, settings.value), value, { ...filter, model: model.id });
  const bySize = { sort_by: "size:desc" }, byUse = { sort_by: "usage:desc" }, unused = { never_used: true, ...bySize };
  const label = t("stats.show_all");
  const { count, bytes } = stats.never_used;
  return [{
    title: t("stats.base_models"),
    data: stats.base_models.map(({ value, count }) =>
      counted(value === "Unknown" ? t("common.unknown") : value, count, { base_model: value })
    ),
  }, {
    title: t("model.tags"),
    data: stats.tags.map(({ value, count }) => counted(value, count, { tag_include: value })),
    empty: t("stats.no_tags"),
  }, {
    title: t("stats.folders"),
    data: stats.folders.map(({ value: folder, bytes }) =>
      sized(folder || t("stats.no_folder"), bytes, { folder, recursive: folder ? undefined : false, ...bySize })
    ),
  }, {
    title: t("stats.largest"),
    data: stats.largest.map((model) => ofModel(model, model.file_size, sized, bySize)),
    rest: { label, filter: bySize },
  }, {
    title: t("stats.most_used"),
    data: stats.most_used.map((model) => ofModel(model, model.usage_count, counted, byUse)),
    empty: t("stats.no_uses"),
    rest: { label, filter: byUse },
  }, {
    title: t("stats.never_used"),
    data: stats.largest_never_used.map((model) => ofModel(model, model.file_size, sized, unused)),
    empty: t("stats.all_used"),
    rest: { label: `${t("library.count", { count })} · ${format.bytes(bytes)}`, filter: unused },
  }];
}

export function KindCharts({ stats }: { stats: KindStats }): VNode {
  const store = useStore();
  const panel = ({ title, data, empty, rest }: Ranking, index: number): VNode => {
    if (data.length === 0) {
      return html`
        <${Panel} title=${title}>
          <p class="muted">${empty}</p>
          <//>
      `;
    }
    const aside = rest && html`<a class="small" href=${gridAddress(store, stats.kind, rest.filter)}>${rest.label}</a>`;
    const chart = html`<${BarChart} title=${title} data=${data} colour=${index + 1} />`;
    return html`<${Panel} title=${title} aside=${aside}>${chart}<//>`;
  };
  return html`
    <div class="stats-grid">
      ${rankingsOf(store, stats).map(panel)}
      <${UsageOverTime} kind=${stats.kind} />
    </div>
  `;
}
