/** One large example, the rail of all of them, and the place to add one's own. */
import { html } from "htm/preact";
import { Cloud, ImagePlus, Plus } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Button, classes } from "../../components/button.ts";
import { Media } from "../../components/media.ts";
import { EmptyState, Failure, Loading } from "../../components/states.ts";
import type { ShownExample } from "../../shell/extension.ts";
import { useKeys } from "../../shell/keys.ts";
import { useStore } from "../../shell/store.ts";
import { downloadExamples, EXAMPLE_TYPES, importExamples } from "./example_files.ts";
import { useExamples } from "./example_list.ts";
import { KeysHint } from "./keys_hint.ts";
import { useOpenModel } from "./open_model.ts";
import { Stage } from "./stage.ts";

/** Nothing is fetched from Civitai until the user asks for it. */
function OnlineButton({ count, show }: { count: number; show(): void }): VNode {
  const store = useStore(), open = useOpenModel();
  const { t, layers, saveSettings } = store;
  const choose = (event: MouseEvent): void =>
    layers.openMenu(event, [
      { label: t("example.show_once"), run: show },
      { label: t("example.show_always"), run: () => saveSettings({ show_online_examples: true }) },
      open.model.sha256 !== "" && { label: t("example.download"), run: () => downloadExamples(store, open) },
    ]);
  return html`<${Button} icon=${Cloud} aria-haspopup="menu" onClick=${choose}>${t("example.online", { count })}<//>`;
}

interface DropZoneProps {
  isEmpty: boolean;
  add(files: File[]): void;
  children: ComponentChildren;
}

function DropZone({ isEmpty, add, children }: DropZoneProps): VNode {
  const { t } = useStore(), { editable } = useOpenModel();
  const input = useRef<HTMLInputElement>(null);
  const onChange = (): void => {
    add([...input.current!.files!]);
    input.current!.value = "";
  };
  const title = t(isEmpty ? "example.none" : "example.add");
  if (!editable) {
    return html`
      <div class="drop-zone">
        <${EmptyState} icon=${ImagePlus} title=${title} />
      </div>
    `;
  }
  return html`
    <div class="drop-zone">
      <${EmptyState} icon=${ImagePlus} title=${title} hint=${t("example.drop_hint")}>
        <${Button} variant="primary" onClick=${() => input.current!.click()}>${t("example.choose")}<//>
        ${isEmpty && children}
      <//>
      <input type="file" hidden multiple accept=${EXAMPLE_TYPES} ref=${input} onChange=${onChange} />
    </div>
  `;
}

interface RailProps {
  examples: ShownExample[];
  /** One past the last example while the drop zone is open. */
  at: number;
  show(index: number): void;
  children: ComponentChildren;
}

function Rail({ examples, at, show, children }: RailProps): VNode {
  const { t } = useStore(), { model, editable } = useOpenModel();
  const rail = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const box = rail.current!.getBoundingClientRect(), chosen = rail.current!.children[at]?.getBoundingClientRect();
    if (chosen) rail.current!.scrollLeft += (chosen.left + chosen.right - box.left - box.right) / 2;
  }, [at]);
  const onWheel = (event: WheelEvent): void => {
    if (event.ctrlKey || rail.current!.scrollWidth <= rail.current!.clientWidth) return;
    event.preventDefault();
    rail.current!.scrollLeft += event.deltaX + (document.dir === "rtl" ? -event.deltaY : event.deltaY);
  };
  const choice = (index: number, label: string): object => ({
    "aria-label": label,
    "aria-current": index === at,
    onClick: () => show(index),
  });
  const thumbnail = ({ key, thumbnail_url, is_video, nsfw_level }: ShownExample, index: number): VNode =>
    html`
      <button key=${key} type="button" class="thumb" ...${choice(index, t("example.number", { number: index + 1 }))}>
        <${Media} src=${thumbnail_url} video=${is_video} name=${model.model_name} matureLevel=${nsfw_level} plain />
      </button>
    `;
  const adding = { title: t("example.add"), ...choice(examples.length, t("example.add")) };
  return html`
    <div class="rail" ref=${rail} onWheel=${onWheel}>
      ${examples.map(thumbnail)}
      ${editable && html`<button type="button" class="thumb add" ...${adding}><${Plus} size=${18} /></button>`}
      ${children}
    </div>
  `;
}

export function Examples(): VNode {
  const store = useStore(), open = useOpenModel();
  const { examples, withheld, showWithheld, error, loading, reload } = useExamples(), count = examples.length;
  const online = withheld > 0 && html`<${OnlineButton} count=${withheld} show=${showWithheld} />`;
  const [chosen, setChosen] = useState<number | "add">(0);
  const [state, setState] = useState<"dragging" | "importing">();
  const at = chosen === "add" ? count : Math.min(chosen, Math.max(count - 1, 0)), example = examples[at];

  const step = (by: number): void => setChosen(at === count && by > 0 ? 0 : (at + by + count) % count);
  const forward = (): number => document.dir === "rtl" ? -1 : 1;
  useKeys({ ArrowRight: count > 0 && (() => step(forward())), ArrowLeft: count > 0 && (() => step(-forward())) });

  const add = async (files: File[]): Promise<void> => {
    if (files.length === 0) return setState(undefined);
    setState("importing");
    await store.attempt(() => importExamples(store, open, files).then(reload).then(() => setChosen(count)));
    setState(undefined);
  };
  const onDrag = (event: DragEvent): void => {
    if (!open.editable || !event.dataTransfer?.types.includes("Files")) return;
    // Anywhere else on the page, a dropped picture means something else.
    event.stopPropagation();
    event.preventDefault();
    if (event.type === "drop") void add([...event.dataTransfer.files]);
    else setState(event.type === "dragleave" ? undefined : "dragging");
  };
  const dragging = { onDragEnter: onDrag, onDragOver: onDrag, onDragLeave: onDrag, onDrop: onDrag };
  const show = (index: number): void => setChosen(index === count ? "add" : index);
  const main = state === "importing" || (count === 0 && loading)
    ? html`<${Loading} />`
    : example
    ? html`<${Stage} example=${example} at=${at} count=${count} loading=${loading} step=${step} />`
    : html`<${DropZone} isEmpty=${count === 0} add=${add}>${online}<//>`;
  return html`
    <div class=${classes("examples", state)} ...${dragging}>
      <${KeysHint} />
      ${main}
      ${error && !store.live.lost.value && html`<${Failure} error=${error} retry=${reload} />`}
      ${count > 0 && html`<${Rail} examples=${examples} at=${at} show=${show}>${online}<//>`}
    </div>
  `;
}
