/** A model's picture, beside whatever the pointer rests on. */
import { html } from "htm/preact";
import type { VNode } from "preact";
import type { NodeModel } from "../../../src/http/routes/comfy/nodes.ts";
import { isBlurred } from "../../../templates/components/media.ts";
import { type Session, useSession } from "../session.ts";

const WIDTH = 240;
const HEIGHT = 380;
const GAP = 8;

export function showPreview(session: Session, model: NodeModel | undefined, beside: Element | null): void {
  session.preview.value = model && beside ? { model, beside: beside.getBoundingClientRect() } : undefined;
}

/** The handlers of an element that stands for a model. */
export function previewing(session: Session, model: NodeModel | undefined): object {
  return {
    onPointerEnter: ({ currentTarget }: Event) =>
      showPreview(session, model, (currentTarget as Element).closest("li") ?? currentTarget as Element),
    onPointerLeave: () => showPreview(session, undefined, null),
  };
}

export function Picture({ model }: { model: NodeModel }): VNode | null {
  const { settings } = useSession();
  const { thumbnail_url: src, preview_is_video, mature_level } = model;
  const look = !settings || isBlurred(mature_level, settings) ? "lm-picture lm-blurred" : "lm-picture";
  if (!src) return null;
  return html`
    <div class=${look} key=${src}>
      ${preview_is_video ? html`<video src=${src} autoplay muted loop playsinline />` : html`<img src=${src} alt="" />`}
    </div>
  `;
}

export function Preview(): VNode | null {
  const shown = useSession().preview.value;
  if (!shown) return null;
  const { model, beside } = shown;
  const left = beside.right + GAP + WIDTH <= innerWidth ? beside.right + GAP : Math.max(0, beside.left - GAP - WIDTH);
  const top = Math.max(GAP, Math.min(beside.top, innerHeight - HEIGHT));
  return html`
    <div class="lm-preview" role="tooltip" style=${`left:${left}px;top:${top}px;width:${WIDTH}px`}>
      <${Picture} model=${model} />
      <strong dir="auto">${model.model_name}</strong>
      <span class="lm-muted" dir="auto">${model.base_model}</span>
      <span dir="auto">${model.trigger_words.slice(0, 5).join(", ")}</span>
    </div>
  `;
}
