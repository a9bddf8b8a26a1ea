import { html } from "htm/preact";
import type { VNode } from "preact";
import type { Timeline } from "../../src/http/routes/stats/summary.ts";
import { Select } from "../components/fields.ts";
import { Loaded } from "../components/states.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { ColumnChart } from "./charts.ts";
import { gridAddress, Panel } from "./panel.ts";
import { periodName } from "./periods.ts";

const SPANS = [
  { unit: "days", length: 30 },
  { unit: "days", length: 90 },
  { unit: "months", length: 12 },
  { unit: "months", length: 36 },
].map((query) => ({ id: `${query.length}-${query.unit}`, query }));

export function UsageOverTime({ kind }: { kind: string }): VNode {
  const store = useStore(), { t, route } = store;
  const span = SPANS.find(({ id }) => id === route.params.get("span")) ?? SPANS[0]!;
  const live = { preload: true, refreshOn: ["models_changed"] };
  const query = useQuery<Timeline>(`${kind}/usage-timeline`, span.query, live);
  const title = t("stats.timeline");
  const select = {
    "aria-label": t("stats.span"),
    value: span.id,
    options: SPANS.map(({ id, query }) => ({
      value: id,
      label: t(`stats.span.${query.unit}`, { count: query.length }),
    })),
    onValue: (span: string): void => route.update({ span }, { replace: true }),
  };
  const chart = ({ periods }: Timeline): VNode => {
    const data = periods.map(({ period, uses }) => ({
      label: periodName(store, period),
      value: uses,
      text: t("stats.uses", { count: uses }),
      href: gridAddress(store, kind, { used_on: period, sort_by: "usage:desc" }),
    }));
    return html`<${ColumnChart} title=${title} data=${data} colour=${1} />`;
  };
  const aside = html`<${Select} ...${select} />`;
  return html`
    <${Panel} wide title=${title} aside=${aside}>
      <${Loaded} query=${query} children=${chart} />
      <//>
  `;
}
