/** The large example, in its own proportions, with what can be done to it. */
import { html } from "htm/preact";
import { ChevronLeft, ChevronRight, Eye, EyeOff, ImageOff, ImageUp, Info, Trash2 } from "lucide-preact";
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { Button, classes } from "../../components/button.ts";
import { isBlurred } from "../../components/media.ts";
import { EmptyState } from "../../components/states.ts";
import type { ShownExample } from "../../shell/extension.ts";
import { useExtensions } from "../../shell/extensions.ts";
import { useKeys } from "../../shell/keys.ts";
import type { Icon } from "../../shell/layers.ts";
import { useStore } from "../../shell/store.ts";
import { useBrowser } from "../browser.ts";
import { deleteExample, setAsPreview } from "./example_files.ts";
import { useOpenModel } from "./open_model.ts";
import { ParameterPanel, parametersOf } from "./parameters.ts";

/** One flick on a touchpad sends many wheel events. */
const WHEEL_PAUSE_MS = 180;
const SWIPE_PIXELS = 48;

interface StageProps {
  example: ShownExample;
  at: number;
  count: number;
  /** Whether more may yet be learnt about it. */
  loading: boolean;
  step(by: number): void;
}

/** The wheel and a swipe step through the examples. */
function useGestures(step: StageProps["step"]): object {
  const last = useRef({ wheel: -Infinity, x: 0, y: 0 }).current;
  return {
    onWheel(event: WheelEvent): void {
      if (event.ctrlKey) return;
      event.preventDefault();
      const distance = event.deltaY || event.deltaX;
      if (!distance || event.timeStamp - last.wheel < WHEEL_PAUSE_MS) return;
      last.wheel = event.timeStamp;
      step(Math.sign(distance));
    },
    onPointerDown: ({ x, y }: PointerEvent) => Object.assign(last, { x, y }),
    onPointerUp({ x, y, pointerType }: PointerEvent): void {
      const across = (last.x - x) * (document.dir === "rtl" ? -1 : 1);
      const isSwipe = pointerType !== "mouse" && Math.abs(across) > Math.max(SWIPE_PIXELS, Math.abs(last.y - y));
      if (isSwipe) step(Math.sign(across));
    },
  };
}

function Picture(
  { example: { url, thumbnail_url, is_video }, blurred }: { example: ShownExample; blurred: boolean },
): VNode {
  const { t } = useStore(), { model } = useOpenModel();
  const [broken, setBroken] = useState(false);
  const [loaded, setLoaded] = useState(false);
  const shared = { src: url, class: classes(blurred && "blurred"), onError: () => setBroken(true) };
  if (broken) {
    return html`<${EmptyState} icon=${ImageOff} title=${t("example.broken")} hint=${t("example.broken_hint")} />`;
  }
  if (!is_video) {
    // The thumbnail is at hand, and stands in until the picture has arrived.
    const style = loaded ? undefined : `background-image:url("${thumbnail_url}")`;
    return html`<img alt=${model.model_name} draggable=${false} style=${style} onLoad=${() =>
      setLoaded(true)} ...${shared} />`;
  }
  const autoplay = !blurred && !globalThis.matchMedia?.("(prefers-reduced-motion)").matches;
  return html`<video key=${blurred} muted loop playsinline controls=${!blurred} autoplay=${autoplay} ...${shared} />`;
}

export function Stage({ example, at, count, loading, step }: StageProps): VNode {
  const store = useStore(), open = useOpenModel();
  const { t, settings, attempt, copy } = store, { showsParameters } = useBrowser();
  const [revealed, setRevealed] = useState("");
  const parameters = parametersOf(example.meta);
  const mature = isBlurred(example.nsfw_level, settings.value), blurred = mature && revealed !== example.url;
  const toggleBlur = (): void => setRevealed(blurred ? example.url : "");
  const toggleParameters = (): unknown => showsParameters.value = !showsParameters.value;
  useKeys({
    i: toggleParameters,
    c: () => parameters?.prompt ? copy(parameters.prompt) : store.toast(t("example.no_parameters")),
  });

  const tool = (icon: Icon, message: string, run: () => unknown, extra?: object): VNode => {
    const named = { "aria-label": t(message), title: t(message), onClick: () => attempt(run), ...extra };
    return html`<button key=${message} type="button" class="over" ...${named}><${icon} size=${16} /></button>`;
  };
  const target = { kind: open.kind, model: open.model, example };
  const added = useExtensions("exampleActions").filter(({ when }) => when?.(target, store) ?? true);
  const canBePreview = open.editable && example.source !== "preview";
  return html`
    <div class="stage">
      <div class="stage-picture" ...${useGestures(step)}>
        <${Picture} key=${example.url} example=${example} blurred=${blurred} />
        ${blurred && html`<${Button} class="reveal" icon=${Eye} onClick=${toggleBlur}>${t("mature.show")}<//>`}
        ${count > 1 && html`
          <span class="stage-counter" role="status" dir="ltr">${`${at + 1} / ${count}`}</span>
          ${tool(ChevronLeft, "example.previous", () => step(-1), { class: "over stage-step previous flip" })}
          ${tool(ChevronRight, "example.next", () => step(1), { class: "over stage-step next flip" })}
        `}
        <div class="stage-tools">
          ${mature && tool(blurred ? Eye : EyeOff, "example.blur", toggleBlur, { "aria-pressed": blurred })}
          ${tool(Info, "example.parameters", toggleParameters, { "aria-expanded": showsParameters.value })}
          ${added.map(({ icon, label, run }) => tool(icon, label, () => run(target, store)))}
          ${canBePreview && tool(ImageUp, "example.set_preview", () => setAsPreview(store, open, example))}
          ${example.source === "custom" && tool(Trash2, "example.delete", () => deleteExample(store, open, example))}
        </div>
      </div>
      ${showsParameters.value && html`<${ParameterPanel} parameters=${parameters} loading=${loading} />`}
    </div>
  `;
}
