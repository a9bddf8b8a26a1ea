import { html } from "htm/preact";
import { Eye, EyeOff, Play } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PageSettings } from "../shell/boot.ts";
import { useStore } from "../shell/store.ts";
import { classes } from "./button.ts";

/** Civitai's ratings. */
export const MATURE_LEVELS = { PG: 1, PG13: 2, R: 4, X: 8, XXX: 16 } as const;

/** A browser has six connections. Thumbnails that are still being made must not keep a search waiting for one. */
const UNHURRIED = { loading: "lazy", decoding: "async", fetchpriority: "low", draggable: false };

export function isBlurred(level: number, settings: PageSettings): boolean {
  return settings.blur_mature_content && level >= MATURE_LEVELS[settings.mature_blur_level];
}

export interface MediaProps {
  /** Empty when there is none. */
  src: string;
  video?: boolean;
  /** Gives the placeholder its letters and colour. */
  name: string;
  matureLevel?: number;
  /** For a thumbnail inside a button or link: no control of its own, and a video stands still. */
  plain?: boolean;
}

function Placeholder({ name }: { name: string }): VNode {
  // From green through blue to rose: the other hues turn muddy in the dark theme.
  const hue = 150 + [...name].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)!) % 191, 7);
  const initials = (name.match(/[\p{L}\p{N}]+/gu) ?? []).slice(0, 2).map(([first]) => first).join("").toUpperCase();
  return html`<span class="placeholder" style=${`--hue:${hue}`} data-initials=${initials}></span>`;
}

/** Fills its parent with a picture or video, or with a placeholder if there is none or it cannot be shown. */
export function Media({ src, video, name, matureLevel = 0, plain }: MediaProps): VNode {
  const { t, settings } = useStore();
  const [broken, setBroken] = useState("");
  const [revealed, setRevealed] = useState(false);
  const [hovered, setHovered] = useState(false);
  if (!src || broken === src) return html`<span class="media"><${Placeholder} name=${name} /></span>`;

  const mature = isBlurred(matureLevel, settings.value);
  const blurred = mature && !revealed;
  const onError = (): void => setBroken(src);
  const attach = (element: HTMLVideoElement | null): (() => void) | undefined => {
    if (!element || plain) return;
    const onHoverOnly = settings.value.autoplay_on_hover || matchMedia("(prefers-reduced-motion)").matches;
    // A play that is overtaken by a pause is rejected, which is no fault.
    if (!blurred && (hovered || !onHoverOnly)) element.play().catch(() => {});
    else element.pause();
    const card = element.closest<HTMLElement>("article") ?? element;
    card.onpointerenter = card.onpointerleave = ({ type }) => setHovered(type === "pointerenter");
  };
  // It may have failed before the page's script arrived.
  const check = (image: HTMLImageElement | null): void => {
    if (image?.complete && image.currentSrc.endsWith(src) && image.naturalWidth === 0) onError();
  };
  const toggle = (event: Event): void => {
    event.stopPropagation();
    setRevealed(!revealed);
  };
  const label = t(blurred ? "mature.show" : "mature.hide");
  return html`
    <span class=${classes("media", blurred && "blurred")}>
      ${video
        ? html`
          <video src=${src} muted loop playsinline preload="metadata" aria-hidden="true" ref=${attach}
            onError=${onError} />
        `
        : html`<img src=${src} alt="" ...${UNHURRIED} ref=${check} onError=${onError} />`}
      ${video && plain && html`<${Play} size=${14} class="media-play" />`}
      ${mature && !plain && html`
        <button type="button" class="over media-reveal" aria-label=${label} title=${label} onClick=${toggle}>
          <${blurred ? Eye : EyeOff} size=${15} />
        </button>
      `}
    </span>
  `;
}
