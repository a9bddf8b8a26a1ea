/** The cycler's settings. It shows the LoRA of the next run, and moves on each time that one is queued. */
import { type Signal, signal } from "@preact/signals";
import { html } from "htm/preact";
import { ChevronLeft, ChevronRight } from "lucide-preact";
import type { VNode } from "preact";
import type { GraphNode } from "../host.ts";
import { addPanel, type Panel } from "../panel.ts";
import { latestOnly, type Session, useSession } from "../session.ts";
import { withDefaults } from "../values/saved.ts";
import { type Bounds, Check, Line, NumberBox, Problem, STRENGTH, Tool } from "../views/controls.ts";
import { previewing } from "../views/preview.ts";
import { type Stretch, stretchOf, wiredPool } from "./pool.ts";

const DEFAULTS = {
  current_index: 1,
  total_count: 0,
  pool_config_hash: "",
  model_strength: 1,
  clip_strength: 1,
  use_same_clip_strength: true,
  use_preset_strength: false,
  preset_strength_scale: 1,
  sort_by: "filename",
  current_lora_name: "",
  current_lora_filename: "",
  execution_index: null,
  next_index: null,
  repeat_count: 1,
  repeat_used: 0,
  is_paused: false,
  include_no_lora: false,
};
type Config = typeof DEFAULTS;
type NumberKey = "model_strength" | "clip_strength" | "preset_strength_scale" | "repeat_count";

const REPEATS: Bounds = { min: 1, max: 999, step: 1 };

const stepsOf = (config: Config): number => Math.max(1, config.total_count + Number(config.include_no_lora));

function moved(config: Config, by: number): Partial<Config> {
  const steps = stepsOf(config);
  return { current_index: (Math.min(config.current_index, steps) - 1 + by + steps) % steps + 1, repeat_used: 0 };
}

function CyclerView(
  { panel: { value, edit }, found }: { panel: Panel<Config>; found: Signal<Stretch | undefined> },
): VNode {
  const session = useSession(), { t } = session;
  const config = value.value, model = found.value?.models[0];
  const change = (changes: Partial<Config>): void => edit({ ...value.peek(), ...changes });
  const number = (label: string, key: NumberKey, bounds: Bounds): VNode =>
    html`
      <${Line} label=${label}>
        <${NumberBox} ...${bounds} label=${label} value=${config[key]} onValue=${(typed: number) =>
          change({ [key]: typed })} />
        <//>
    `;
  const without = config.include_no_lora ? t("comfy.no_lora") : t("comfy.pool_count", { count: 0 });
  return html`
    <div class="lm-scroll lm-form">
      ${found.value?.error ? html`<${Problem}>${found.value.error}<//>` : html`
        <strong class="lm-current" role="status" dir="auto" ...${previewing(session, model)}>
          ${found.value ? model?.name ?? without : t("common.loading")}
        </strong>
      `}
      <${Line} label=${t("comfy.next_run")}>
        <${Tool} icon=${ChevronLeft} label=${t("comfy.step_back")} onClick=${() => change(moved(config, -1))} />
        <${NumberBox} min=${1} max=${stepsOf(config)} step=${1} label=${t("comfy.next_run")} value=${config
          .current_index}
          onValue=${(current_index: number) => change({ current_index, repeat_used: 0 })} />
        <span>/ ${stepsOf(config)}</span>
        <${Tool} icon=${ChevronRight} label=${t("comfy.step_on")} onClick=${() => change(moved(config, 1))} />
      <//>
      ${number(t("comfy.repeats"), "repeat_count", REPEATS)}
      <${Check} label=${t("comfy.pause")} value=${config.is_paused} onValue=${(is_paused: boolean) =>
        change({ is_paused })} />
      <${Check} label=${t("comfy.include_none")} value=${config.include_no_lora} onValue=${(on: boolean) =>
        change({ include_no_lora: on })} />
      ${number(t("comfy.strength"), "model_strength", STRENGTH)}
      <${Check} label=${t("comfy.separate_clip")} value=${!config.use_same_clip_strength} onValue=${(on: boolean) =>
        change({ use_same_clip_strength: !on })} />
      ${!config.use_same_clip_strength && number(t("comfy.clip_strength"), "clip_strength", STRENGTH)}
      <${Check} label=${t("comfy.use_tips")} value=${config.use_preset_strength} onValue=${(on: boolean) =>
        change({ use_preset_strength: on })} />
      ${config.use_preset_strength && number(t("comfy.scale"), "preset_strength_scale", STRENGTH)}
    </div>
  `;
}

export function addCycler(session: Session, node: GraphNode, name: string): Panel<Config> {
  const found = signal<Stretch | undefined>(undefined);
  const panel = addPanel(session, node, name, {
    // Upstream's index of an earlier run would win over the one that is shown.
    read: (saved) => ({ ...withDefaults(DEFAULTS, saved), execution_index: null, next_index: null }),
    height: (config) => 204 + 28 * (Number(!config.use_same_clip_strength) + Number(config.use_preset_strength)),
    view: (panel) => html`<${CyclerView} panel=${panel} found=${found} />`,
  });
  const { widget } = panel;
  const set = (changes: Partial<Config>): unknown => widget.value = { ...widget.value, ...changes };

  widget.afterQueued = () => {
    const config = widget.value, repeat_used = config.repeat_used + 1;
    if (!config.is_paused) set(repeat_used < config.repeat_count ? { repeat_used } : moved(config, 1));
  };
  const latest = latestOnly();
  session.follow(node, () => {
    const offset = Math.max(0, Math.round(widget.value.current_index) - 1);
    return latest(stretchOf(session, wiredPool(node), offset, 1), (now) => {
      found.value = now;
      if (now.error) return;
      const name = now.models[0]?.name ?? "";
      set({ total_count: now.total, current_lora_name: name, current_lora_filename: name });
      if (now.total > 0 && widget.value.current_index > stepsOf(widget.value)) {
        set({ current_index: stepsOf(widget.value) });
      }
    });
  });
  return panel;
}
