/** The randomizer's settings. Its list always shows what the next run will use. */
import { html } from "htm/preact";
import type { VNode } from "preact";
import { widgetOf } from "../graph.ts";
import { chainCallback, type GraphNode } from "../host.ts";
import { addPanel, type Panel } from "../panel.ts";
import { type Session, useSession } from "../session.ts";
import { type LoraRow, rowsOf } from "../values/lora_rows.ts";
import { withDefaults } from "../values/saved.ts";
import { type Bounds, Check, Line, NumberBox, STRENGTH } from "../views/controls.ts";
import { wiredPool } from "./pool.ts";

const DEFAULTS = {
  count_mode: "range",
  count_fixed: 3,
  count_min: 2,
  count_max: 5,
  model_strength_min: 0,
  model_strength_max: 1,
  use_same_clip_strength: true,
  clip_strength_min: 0,
  clip_strength_max: 1,
  roll_mode: "fixed",
  last_used: null as unknown,
  use_recommended_strength: false,
  recommended_strength_scale_min: 0.5,
  recommended_strength_scale_max: 1,
  execution_seed: null as number | null,
  next_seed: null as number | null,
};
type Config = typeof DEFAULTS;
type Span = "count" | "model_strength" | "clip_strength" | "recommended_strength_scale";

const COUNT: Bounds = { min: 1, max: 100, step: 1 };

const newSeed = (): number => Math.floor(Math.random() * 2 ** 31);

function RandomizerView({ node, panel: { value, edit } }: { node: GraphNode; panel: Panel<Config> }): VNode {
  const session = useSession(), { t } = session;
  const config = value.value, isFixed = config.count_mode === "fixed";
  const change = (changes: Partial<Config>): void => edit({ ...value.peek(), next_seed: null, ...changes });
  const showRows = (rows: unknown, changes: Partial<Config> = {}): void => {
    widgetOf(node, "loras")!.value = rows;
    change(changes);
  };
  const drawNow = (): Promise<void> =>
    session.attempt(async () => {
      const locked_loras = rowsOf(widgetOf(node, "loras")!.value).filter(({ locked }) => locked);
      const request = { ...config, count: config.count_fixed, pool_config: wiredPool(node), locked_loras };
      const { loras } = await session.api.post<{ loras: LoraRow[] }>("loras/random-sample", request);
      if (loras.length === 0) session.toast("warn", t("comfy.pool_count", { count: 0 }));
      showRows(loras);
    });
  const span = (label: string, key: Span, bounds: Bounds): VNode => {
    const box = (end: "min" | "max", endLabel: string): VNode =>
      html`
        <${NumberBox} ...${bounds} label=${endLabel} value=${config[`${key}_${end}`]}
          onValue=${(number: number) => change({ [`${key}_${end}`]: number })} />
      `;
    return html`<${Line} label=${label}>${box("min", t("comfy.least"))}–${box("max", t("comfy.most"))}<//>`;
  };
  return html`
    <div class="lm-scroll lm-form">
      ${isFixed
        ? html`
          <${Line} label=${t("comfy.count")}>
            <${NumberBox} ...${COUNT} label=${t("comfy.count")} value=${config.count_fixed} onValue=${(
              count_fixed: number,
            ) => change({ count_fixed })} />
            <//>
        `
        : span(t("comfy.count"), "count", COUNT)}
      <${Check} label=${t("comfy.fixed_count")} value=${isFixed} onValue=${(on: boolean) =>
        change({ count_mode: on ? "fixed" : "range" })} />
      ${span(t("comfy.strength"), "model_strength", STRENGTH)}
      <${Check} label=${t("comfy.separate_clip")} value=${!config.use_same_clip_strength} onValue=${(on: boolean) =>
        change({ use_same_clip_strength: !on })} />
      ${!config.use_same_clip_strength && span(t("comfy.clip_strength"), "clip_strength", STRENGTH)}
      <${Check} label=${t("comfy.use_tips")} value=${config.use_recommended_strength} onValue=${(on: boolean) =>
        change({ use_recommended_strength: on })} />
      ${config.use_recommended_strength && span(t("comfy.scale"), "recommended_strength_scale", STRENGTH)}
      <${Check} label=${t("comfy.draw_always")} value=${config.roll_mode !== "fixed"} onValue=${(on: boolean) =>
        change({ roll_mode: on ? "always" : "fixed" })} />
      <div class="lm-line">
        <button type="button" class="lm-button" onClick=${drawNow}>${t("comfy.draw_now")}</button>
        <button type="button" class="lm-button" disabled=${rowsOf(config.last_used).length === 0}
          onClick=${() => showRows(config.last_used, { roll_mode: "fixed" })}>${t("comfy.reuse_last")}</button>
      </div>
    </div>
  `;
}

export function addRandomizer(session: Session, node: GraphNode, name: string): Panel<Config> {
  const panel = addPanel(session, node, name, {
    read: (saved) => withDefaults(DEFAULTS, saved),
    height: (config) => 180 + 28 * (Number(!config.use_same_clip_strength) + Number(config.use_recommended_strength)),
    view: (panel) => html`<${RandomizerView} node=${node} panel=${panel} />`,
  });
  const { widget } = panel;
  const set = (changes: Partial<Config>): unknown => widget.value = { ...widget.value, ...changes };
  const listed = (): string =>
    JSON.stringify(rowsOf(widgetOf(node, "loras")?.value).map((row) => ({ ...row, selected: false })));

  // Runs that are queued together cannot wait for each other's lists, so each passes a seed on to the next.
  let listOfSeed: string | undefined;
  widget.beforeQueued = () => {
    if (widget.value.roll_mode === "fixed") return;
    const handedOn = listed() === listOfSeed ? widget.value.next_seed : null;
    set({ execution_seed: handedOn ?? (listed() === "[]" ? newSeed() : null), next_seed: newSeed() });
    listOfSeed = listed();
  };
  chainCallback(node, "onExecuted", ({ loras, last_used }) => {
    if (widget.value.roll_mode !== "fixed" && loras) {
      widgetOf(node, "loras")!.value = loras;
      listOfSeed = listed();
    }
    // A change of the settings would keep ComfyUI from using its cache for a list that has not changed.
    if (last_used && widget.value.roll_mode !== "fixed") set({ last_used });
  });
  return panel;
}
