/** One model in the grid or in the table. */
import { html } from "htm/preact";
import { Check, Copy, Ellipsis, Layers, Quote, Star, TriangleAlert, Unplug } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { Badge } from "../components/badge.ts";
import { classes } from "../components/button.ts";
import { Media, type MediaProps } from "../components/media.ts";
import { kindAddress } from "../shell/addresses.ts";
import type { ModelProps } from "../shell/extension.ts";
import { useExtensions } from "../shell/extensions.ts";
import type { Icon } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { asMenu, useActions } from "./action_menu.ts";
import { useBrowser } from "./browser.ts";
import { toggleFavorite } from "./edits.ts";
import { baseModelOf, displayName, promptSyntax, syntaxLabel, triggerWords } from "./text.ts";

const DRAG_TYPE = "application/x-lora-manager-models";

interface CardProps {
  model: ModelItem;
  index: number;
}

export function previewOf(model: ModelItem): MediaProps {
  const src = model.offline || model.missing ? "" : model.thumbnail_url;
  return { src, video: model.preview_is_video, name: model.model_name, matureLevel: model.preview_nsfw_level };
}

export function Badges({ kind, model }: ModelProps): VNode {
  const { t } = useStore();
  const { problems, offline, version_count, civitai } = model;
  const causes = problems.map(({ message }) => message).join("\n");
  return html`
    <span class="badges">
      ${offline && html`<${Badge} icon=${Unplug}>${t("model.offline")}<//>`}
      ${causes && html`<${Badge} tone="warning" icon=${TriangleAlert} title=${causes}>${t("model.problem")}<//>`}
      ${(version_count ?? 0) > 1 && civitai.modelId && html`
        <a class="badge" href=${kindAddress(kind, { civitai_model_id: civitai.modelId })}>
          <${Layers} size=${12} />${t("model.versions", { count: version_count! })}
        </a>
      `}
      ${useExtensions("cardBadges").map((Extra) => html`<${Extra} kind=${kind} model=${model} />`)}
    </span>
  `;
}

/** The one part of a card that depends on the address, so that a search does not draw the old cards again. */
function CardLink({ id, name }: { id: number; name: string }): VNode {
  const href = useStore().route.with({ model: id });
  return html`<a class="card-link truncate" href=${href} title=${name} draggable=${false}><bdi>${name}</bdi></a>`;
}

interface CardParts extends Record<"link" | "check" | "star" | "tools", VNode> {
  attributes: object;
  isSelected: boolean;
}

/** What a card and a row have in common: how they answer the pointer, and their controls. */
function useCard({ model, index }: CardProps): CardParts {
  const store = useStore(), browser = useBrowser(), actionsFor = useActions();
  const { t, settings, attempt, copy } = store, { kind } = browser;
  const isSelected = browser.selected.value.has(model.id);
  // Icons are most of a card's cost, and most are seen only under the pointer.
  const [visited, setVisited] = useState(false);
  const name = displayName(model, settings.value);

  const select = ({ shiftKey }: MouseEvent): unknown =>
    shiftKey ? browser.selectTo(index) : browser.toggle(model, index);
  const openMenu = (event: MouseEvent): void => store.layers.openMenu(event, asMenu(actionsFor(browser.target(model))));
  const attributes = {
    "data-index": index,
    "aria-label": name,
    draggable: !model.missing,
    onContextMenu: openMenu,
    onPointerOver: () => setVisited(true),
    onClick(event: MouseEvent): void {
      const isSelecting = event.shiftKey || event.ctrlKey || event.metaKey || browser.selected.peek().size > 0;
      // Enter on the link is a click without a count, and always opens.
      if (!isSelecting || event.detail === 0) return;
      event.preventDefault();
      void attempt(() => select(event));
    },
    onDragStart({ dataTransfer }: DragEvent): void {
      dataTransfer!.setData(DRAG_TYPE, kind);
      dataTransfer!.setData("text/plain", promptSyntax(kind, model, settings.value));
      const { paths } = browser.dragged.value = browser.target(model);
      // Several models are dragged as the count that the selection bar shows.
      const count = paths.length > 1 && document.querySelector(".selection-bar strong");
      if (count) dataTransfer!.setDragImage(count, -12, 0);
    },
    onDragEnd: () => browser.dragged.value = undefined,
  };
  // The keyboard reaches these by shortcuts and the context menu, so that a card is one stop for Tab.
  const tool = (icon: Icon, label: string, run: (event: MouseEvent) => unknown, extra?: object): VNode => {
    const onClick = (event: MouseEvent): void => {
      event.stopPropagation();
      void attempt(() => run(event));
    };
    const isSeen = visited || (icon === Check && isSelected) || (icon === Star && model.favorite);
    const button = {
      type: "button",
      class: "over",
      tabindex: -1,
      "aria-label": label,
      title: label,
      onClick,
      ...extra,
    };
    return html`<button ...${button}>${isSeen && html`<${icon} size=${15} />`}</button>`;
  };
  const words = triggerWords(model);
  const prominent = actionsFor({ kind, paths: [model.file_path], model }).filter(({ action }) => action.prominent);
  return {
    attributes,
    isSelected,
    link: html`<${CardLink} id=${model.id} name=${name} />`,
    check: tool(Check, t("select.one"), select, {
      class: "over card-check",
      role: "checkbox",
      "aria-checked": isSelected,
    }),
    star: tool(Star, t("model.favorite"), () => toggleFavorite(store, { kind, model }), {
      class: "over card-star",
      "aria-pressed": model.favorite,
      hidden: model.missing || model.offline,
    }),
    tools: html`
      <span class="card-tools">
        ${prominent.map(({ action, label, run }) => tool(action.icon, label, run))}
        ${words && tool(Quote, t("action.copy_triggers"), () => copy(words))}
        ${tool(Copy, t(syntaxLabel(kind)), () => copy(promptSyntax(kind, model, settings.value)))}
        ${tool(Ellipsis, t("common.more_actions"), openMenu)}
      </span>
    `,
  };
}

export function Card({ model, index }: CardProps): VNode {
  const { format, settings } = useStore(), { kind } = useBrowser();
  const { attributes, isSelected, link, check, star, tools } = useCard({ model, index });
  const look = classes("card", isSelected && "selected", (model.offline || model.missing) && "absent");
  const facts = [baseModelOf(model), settings.value.show_version_on_card && model.civitai.name].filter(Boolean);
  return html`
    <article class=${look} ...${attributes}>
      <div class="card-picture">
        <${Media} ...${previewOf(model)} />
        ${check}${star}${tools}
        <${Badges} kind=${kind} model=${model} />
      </div>
      <div class="card-caption">
        ${link}
        <span class="card-facts truncate"><bdi>${facts.join(" · ") || format.bytes(model.file_size)}</bdi></span>
      </div>
    </article>
  `;
}

export function Row({ model, index }: CardProps): VNode {
  const { format } = useStore(), { kind } = useBrowser();
  const { attributes, isSelected, link, check, star, tools } = useCard({ model, index });
  return html`
    <article class=${classes("table-row", isSelected && "selected")} ...${attributes}>
      ${check}
      <span class="thumb"><${Media} ...${previewOf(model)} plain /></span>
      <span class="row nowrap">${link}<${Badges} kind=${kind} model=${model} />${star}</span>
      <span class="truncate muted">${baseModelOf(model)}</span>
      <span class="truncate muted optional"><bdi>${model.folder}</bdi></span>
      <span class="truncate muted optional"><bdi>${model.tags.join(", ")}</bdi></span>
      <span class="number muted">${format.bytes(model.file_size)}</span>
      <span class="number muted optional">${format.date(model.modified * 1000)}</span>
      ${tools}
    </article>
  `;
}
