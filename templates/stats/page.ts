import { html } from "htm/preact";
import { ChartColumn } from "lucide-preact";
import type { VNode } from "preact";
import type { KindStats, Summary } from "../../src/http/routes/stats/summary.ts";
import { Button } from "../components/button.ts";
import { PageLayout } from "../components/page.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import { Tabs } from "../components/tabs.ts";
import { settingsAddress } from "../settings/address.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { BarChart } from "./charts.ts";
import { KindCharts } from "./kind_charts.ts";
import { gridAddress, Panel } from "./panel.ts";

const LIVE = { preload: true, refreshOn: ["models_changed", "settings_changed"] };

function Totals({ kinds, runs }: Summary): VNode {
  const store = useStore(), { t, format, kindTitle } = store;
  const total = (measure: "count" | "bytes"): number => kinds.reduce((sum, kind) => sum + kind[measure], 0);
  const figures = [
    [t("stats.models"), format.number(total("count"))],
    [t("stats.on_disk"), format.bytes(total("bytes"))],
    [t("stats.runs"), format.number(runs)],
  ];
  const data = kinds.toSorted((a, b) => b.bytes - a.bytes).map(({ kind, count, bytes }) => ({
    label: kindTitle(kind),
    value: bytes,
    text: `${t("library.count", { count })} · ${format.bytes(bytes)}`,
    href: gridAddress(store, kind, { sort_by: "size:desc" }),
  }));
  const title = t("stats.storage");
  return html`
    <div class="stats-grid">
      <dl class="panel stats-totals">
        ${figures.map(([label, figure]) =>
          html`
            <div>
              <dt class="muted">${label}</dt>
              <dd>${figure}</dd>
            </div>
          `
        )}
      </dl>
      <${Panel} title=${title} children=${html`<${BarChart} title=${title} data=${data} colour=${1} />`} />
    </div>
  `;
}

function ByKind({ kinds }: Summary): VNode {
  const { t, route, kindTitle } = useStore();
  const { kind } = kinds.find(({ kind }) => kind === route.params.get("kind")) ?? kinds[0]!;
  const query = useQuery<KindStats>(`${kind}/stats`, {}, LIVE);
  const tabs = {
    label: t("stats.kinds"),
    tabs: kinds.map(({ kind }) => ({ id: kind, label: kindTitle(kind) })),
    current: kind,
    onChoose: (kind: string): void => route.update({ kind }, { replace: true }),
  };
  const charts = (stats: KindStats): VNode => html`<${KindCharts} stats=${stats} />`;
  return html`
    <${Tabs} ...${tabs}>
      <${Loaded} query=${query} children=${charts} />
      <//>
  `;
}

export function StatisticsPage(): VNode {
  const { t } = useStore();
  const query = useQuery<Summary>("stats/summary", {}, LIVE);
  const add = html`<${Button} variant="primary" href=${settingsAddress("folders")}>${t("library.add_folder")}<//>`;
  const nothing = { icon: ChartColumn, title: t("empty.no_models"), hint: t("empty.no_folders_hint") };
  const content = (summary: Summary): unknown =>
    summary.kinds.length === 0 ? html`<${EmptyState} ...${nothing}>${add}<//>` : [
      html`<${Totals} ...${summary} />`,
      html`<${ByKind} ...${summary} />`,
      html`<p class="small muted">${t("stats.usage_note")}</p>`,
    ];
  const heading = { title: t("stats.title"), hint: t("stats.hint") };
  return html`
    <${PageLayout} ...${heading}>
      <${Loaded} query=${query} children=${content} />
      <//>
  `;
}
