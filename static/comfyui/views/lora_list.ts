import { html } from "htm/preact";
import { ChevronsUpDown, GripVertical, ImagePlus, Lock, LockOpen, TriangleAlert, X } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { NodeModel } from "../../../src/http/routes/comfy/nodes.ts";
import { useSession } from "../session.ts";
import type { LoraRow } from "../values/lora_rows.ts";
import { Check, NumberBox, Problem, STRENGTH, Tool } from "./controls.ts";
import { previewing, showPreview } from "./preview.ts";

/** What the library says of each name in the list. */
export interface Findings {
  byName: Map<string, { model?: NodeModel; warning?: string }>;
  error?: string;
}

export interface LoraListProps {
  rows: LoraRow[];
  findings: Findings;
  /** A randomizer fills the list, and its rows can be locked. */
  isDrawn: boolean;
  onRows(rows: LoraRow[]): void;
}

const LIST_STRENGTH = { ...STRENGTH, min: -100, max: 100 };

function Row({ row, dragged, ...list }: LoraListProps & { row: LoraRow; dragged: { current?: LoraRow } }): VNode {
  const session = useSession(), { t } = session;
  const { rows, onRows } = list, { name } = row;
  const { model, warning } = list.findings.byName.get(name) ?? {};
  useEffect(() => () => showPreview(session, undefined, null), []);

  const change = (changes: Partial<LoraRow>): void =>
    onRows(rows.map((one) => one === row ? { ...row, ...changes } : one));
  const setStrength = (strength: number): void =>
    change({ strength, clipStrength: row.expanded ? row.clipStrength : strength });
  const select = (): void => onRows(rows.map((one) => ({ ...one, selected: one === row && !row.selected })));
  const move = (moved: LoraRow | undefined, to: number): unknown =>
    moved && rows[to] && onRows(rows.filter((one) => one.name !== moved.name).toSpliced(to, 0, moved));
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key], handle = event.currentTarget as HTMLElement;
    if (!step) return;
    event.stopPropagation();
    move(row, rows.indexOf(row) + step);
    requestAnimationFrame(() => handle.focus());
  };
  // ComfyUI would take a drop for a file.
  const onDrag = (event: DragEvent): void => {
    if (!dragged.current) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") move(dragged.current, rows.indexOf(row));
  };
  return html`
    <li class="lm-row" data-active=${row.active} data-selected=${row.selected} onDragOver=${onDrag} onDrop=${onDrag}>
      <span class="lm-tool lm-handle" role="button" tabindex="0" draggable=${true} aria-label=${t("comfy.reorder", {
        name,
      })}
        onKeyDown=${onKeyDown} onDragStart=${() => dragged.current = row} onDragEnd=${() =>
          dragged.current = undefined}>
        <${GripVertical} size=${14} />
      </span>
      <input type="checkbox" aria-label=${t("comfy.use", { name })} checked=${row.active}
        onChange=${() => change({ active: !row.active })} />
      <button type="button" class="lm-name" aria-pressed=${row.selected} onClick=${select} ...${previewing(
        session,
        model,
      )}>
        <bdi>${name}</bdi>
      </button>
      ${warning && html`
        <span class="lm-warning" role="img" aria-label=${warning} title=${warning}><${TriangleAlert} size=${14} /></span>
      `}
      <${NumberBox} ...${LIST_STRENGTH} label=${t("comfy.strength_of", { name })} value=${row
        .strength} onValue=${setStrength} />
      ${row.expanded && html`
        <${NumberBox} ...${LIST_STRENGTH} label=${t("comfy.clip_of", { name })} value=${row.clipStrength}
          onValue=${(clipStrength: number) => change({ clipStrength })} />
      `}
      <${Tool} icon=${ChevronsUpDown} label=${t("comfy.separate_clip")} pressed=${row.expanded}
        onClick=${() => change({ expanded: !row.expanded, clipStrength: row.strength })} />
      ${list.isDrawn && html`
        <${Tool} icon=${row.locked ? Lock : LockOpen} label=${t("comfy.lock", { name })} pressed=${row.locked}
          onClick=${() => change({ locked: !row.locked })} />
      `}
      <${Tool} icon=${X} label=${t("common.remove_named", { name })} onClick=${() =>
        onRows(rows.filter((one) => one !== row))} />
    </li>
  `;
}

export function LoraList(props: LoraListProps): VNode {
  const session = useSession(), { t } = session;
  const dragged = useRef<LoraRow>(undefined);
  const { rows, onRows } = props;
  if (rows.length === 0) {
    return html`<p class="lm-empty">${props.isDrawn ? t("comfy.none_drawn") : t("comfy.no_loras")}</p>`;
  }

  const active = rows.filter((row) => row.active);
  const saveRecipe = (): Promise<void> =>
    session.attempt(() =>
      session.api.post("recipes/save-from-widget").then(() => session.toast("success", t("comfy.recipe_saved")))
    );
  return html`
    <div class="lm-line lm-head">
      <${Check} label=${t("comfy.active_count", {
        active: active.length,
        total: rows.length,
      })} value=${active.length === rows.length}
        onValue=${(on: boolean) => onRows(rows.map((row) => ({ ...row, active: on })))} />
      <span class="lm-grow" />
      <${Tool} icon=${ImagePlus} label=${t("comfy.save_recipe")} onClick=${saveRecipe} />
    </div>
    <${Problem}>${props.findings.error}<//>
    <ul class="lm-scroll">${rows.map((row) =>
      html`<${Row} key=${row.name} ...${props} row=${row} dragged=${dragged} />`
    )}</ul>
  `;
}
