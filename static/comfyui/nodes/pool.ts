/** The filters of a pool, with a count of what passes them. */
import { type Signal, signal } from "@preact/signals";
import { html } from "htm/preact";
import type { VNode } from "preact";
import type { NodeModel } from "../../../src/http/routes/comfy/nodes.ts";
import { sourceOf, widgetOf } from "../graph.ts";
import type { GraphNode } from "../host.ts";
import { addPanel, type Panel } from "../panel.ts";
import { latestOnly, type Session, useSession } from "../session.ts";
import { withDefaults } from "../values/saved.ts";
import { Check, Chips, Problem } from "../views/controls.ts";
import { previewing } from "../views/preview.ts";

const SAMPLES = 6;
const SUGGESTIONS = 50;
const NONE = { include: [] as string[], exclude: [] as string[] };
const DEFAULTS = {
  version: 2,
  filters: {
    baseModels: [] as string[],
    tags: NONE,
    folders: NONE,
    favoritesOnly: false,
    license: { noCreditRequired: false, allowSelling: false },
    namePatterns: { ...NONE, useRegex: false },
  },
  preview: { matchCount: 0, lastUpdated: 0 },
};
type Pool = typeof DEFAULTS;
type Filters = Pool["filters"];

export interface Stretch {
  total: number;
  models: NodeModel[];
  error?: string;
}

export function stretchOf(session: Session, pool_config: unknown, offset: number, limit: number): Promise<Stretch> {
  return session.ask<Stretch>("comfy/models", { pool_config, offset, limit })
    .catch((error: unknown) => ({ total: 0, models: [], error: session.explain(error) }));
}

/** The filters of the pool that is wired to a randomizer or cycler. */
export function wiredPool(node: GraphNode): Filters | undefined {
  const pool = widgetOf(sourceOf(node, "pool_config"), "pool_config");
  return pool && withDefaults(DEFAULTS, pool.value).filters;
}

function Matches({ found }: { found?: Stretch }): VNode {
  const session = useSession();
  if (found?.error) return html`<${Problem}>${found.error}<//>`;
  return html`
    <strong role="status">${found
      ? session.t("comfy.pool_count", { count: found.total })
      : session.t("common.loading")}</strong>
    <div class="lm-samples">
      ${found?.models.map((model) =>
        html`<bdi class="lm-chip" ...${previewing(session, model)}>${model.syntax_name}</bdi>`
      )}
    </div>
  `;
}

function PoolView(
  { panel: { value, edit }, found }: { panel: Panel<Pool>; found: Signal<Stretch | undefined> },
): VNode {
  const session = useSession(), { t } = session;
  const { filters } = value.value, { license, namePatterns } = filters;
  const change = (changes: Partial<Filters>): void => edit({ ...value.peek(), filters: { ...filters, ...changes } });
  const suggesters = {
    baseModels: async () =>
      (await session.ask<{ base_models: { name: string }[] }>("loras/base-models?limit=0")).base_models.map((
        { name },
      ) => name),
    tags: async (q: string) =>
      (await session.api.get<{ tags: { tag: string }[] }>("loras/search-tags", { q, limit: SUGGESTIONS })).tags.map((
        { tag },
      ) => tag),
    folders: async (typed: string) =>
      (await session.ask<{ folders: string[] }>("loras/folders")).folders
        .filter((folder) => folder && folder.toLowerCase().includes(typed.toLowerCase())).slice(0, SUGGESTIONS),
    namePatterns: undefined,
  };
  const pair = (key: "tags" | "folders" | "namePatterns", labels: Record<keyof typeof NONE, string>): VNode[] =>
    (["include", "exclude"] as const).map((side) =>
      html`
        <span>${labels[side]}</span>
        <${Chips} label=${labels[side]} value=${filters[key][side]} suggest=${suggesters[key]}
          onValue=${(values: string[]) => change({ [key]: { ...filters[key], [side]: values } })} />
      `
    );
  return html`
    <div class="lm-scroll lm-form">
      <div class="lm-fields">
        <span>${t("comfy.base_models")}</span>
        <${Chips} label=${t("comfy.base_models")} value=${filters.baseModels} suggest=${suggesters.baseModels}
          onValue=${(baseModels: string[]) => change({ baseModels })} />
        ${pair("tags", { include: t("comfy.with_tags"), exclude: t("comfy.without_tags") })}
        ${pair("folders", { include: t("comfy.in_folders"), exclude: t("comfy.not_in_folders") })}
        ${pair("namePatterns", { include: t("comfy.name_has"), exclude: t("comfy.name_lacks") })}
      </div>
      <${Check} label=${t("comfy.regex")} value=${namePatterns.useRegex}
        onValue=${(useRegex: boolean) => change({ namePatterns: { ...namePatterns, useRegex } })} />
      <${Check} label=${t("comfy.favorites_only")} value=${filters.favoritesOnly}
        onValue=${(favoritesOnly: boolean) => change({ favoritesOnly })} />
      <${Check} label=${t("comfy.no_credit")} value=${license.noCreditRequired}
        onValue=${(noCreditRequired: boolean) => change({ license: { ...license, noCreditRequired } })} />
      <${Check} label=${t("comfy.may_sell")} value=${license.allowSelling}
        onValue=${(allowSelling: boolean) => change({ license: { ...license, allowSelling } })} />
      <${Matches} found=${found.value} />
    </div>
  `;
}

export function addPool(session: Session, node: GraphNode, name: string): Panel<Pool> {
  const found = signal<Stretch | undefined>(undefined);
  const panel = addPanel(session, node, name, {
    read: (saved) => withDefaults(DEFAULTS, saved),
    height: () => 360,
    grows: true,
    view: (panel) => html`<${PoolView} panel=${panel} found=${found} />`,
  });
  const latest = latestOnly();
  session.follow(
    node,
    () => latest(stretchOf(session, panel.value.peek().filters, 0, SAMPLES), (now) => found.value = now),
  );
  return panel;
}
