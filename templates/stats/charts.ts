/**
 * Each chart is a picture with a list of links laid over it. Links inside a picture would be hidden from screen
 * readers, and text outside it is cut short and mirrored like any other.
 */
import { html } from "htm/preact";
import type { VNode } from "preact";
import { useStore } from "../shell/store.ts";

export interface Datum {
  label: string;
  value: number;
  /** The value in words, such as "1.2 GB". */
  text: string;
  href: string;
}

export interface ChartProps {
  title: string;
  data: Datum[];
  /** 1 to 6. */
  colour: number;
}

const ROW_HEIGHT = 30, BAR_HEIGHT = 24;
/** So that a small share stays visible beside a very large one. */
const LEAST_PERCENT = 0.8;
const COLUMN_SHARE = 0.76;

function percents(data: Datum[]): number[] {
  const most = Math.max(...data.map(({ value }) => value));
  return data.map(({ value }) => value > 0 ? Math.max(100 * value / most, LEAST_PERCENT) : 0);
}

export function BarChart({ title, data, colour }: ChartProps): VNode {
  const bar = (percent: number, row: number): VNode => {
    const y = row * ROW_HEIGHT + (ROW_HEIGHT - BAR_HEIGHT) / 2;
    return html`<rect y=${y} width=${`${percent}%`} height=${BAR_HEIGHT} rx="4" />`;
  };
  const link = ({ label, text, href }: Datum): VNode =>
    html`<li><a href=${href} title=${label}><bdi class="truncate">${label}</bdi> <span class="number">${text}</span></a></li>`;
  const picture = { role: "img", "aria-label": title, width: "100%", height: data.length * ROW_HEIGHT };
  return html`
    <div class="chart bars" style=${`--colour:var(--chart-${colour})`}>
      <svg class="flip" ...${picture}>${percents(data).map(bar)}</svg>
      <ol>${data.map(link)}</ol>
    </div>
  `;
}

/** Only a column that has a value is a link. */
export function ColumnChart({ title, data, colour }: ChartProps): VNode {
  const { t } = useStore();
  const step = 100 / data.length;
  const column = (percent: number, index: number): VNode | false => {
    const x = (index + (1 - COLUMN_SHARE) / 2) * step;
    const box = { x: `${x}%`, y: `${100 - percent}%`, width: `${step * COLUMN_SHARE}%`, height: `${percent}%` };
    return percent > 0 && html`<rect ...${box} rx="2" />`;
  };
  const link = ({ label, value, text, href }: Datum): VNode => {
    const name = `${label}: ${text}`;
    return value > 0 ? html`<a href=${href} title=${name} aria-label=${name}></a>` : html`<span></span>`;
  };
  const peak = data.reduce((most, datum) => datum.value > most.value ? datum : most);
  const picture = { role: "img", "aria-label": title, width: "100%", height: 140 };
  return html`
    <div class="column-chart small muted">
      <p>${peak.value > 0 ? t("stats.peak", { uses: peak.text, period: peak.label }) : t("stats.no_uses_in_span")}</p>
      <div class="chart columns" style=${`--colour:var(--chart-${colour})`}>
        <svg class="flip" ...${picture}>${percents(data).map(column)}</svg>
        <div>${data.map(link)}</div>
      </div>
      <p class="chart-axis"><span>${data[0]!.label}</span> <span>${data.at(-1)!.label}</span></p>
    </div>
  `;
}
