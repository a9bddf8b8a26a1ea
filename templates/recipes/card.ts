import { html } from "htm/preact";
import { Check, Ellipsis, Star } from "lucide-preact";
import type { VNode } from "preact";
import type { RecipeItem } from "../../src/http/routes/recipes/wire.ts";
import { Badge } from "../components/badge.ts";
import { classes } from "../components/button.ts";
import { Media, type MediaProps } from "../components/media.ts";
import type { Icon } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { recipeActions, recipeMenu } from "./actions.ts";

export interface RecipeCardProps {
  recipe: RecipeItem;
  href: string;
  selection?: { isSelected: boolean; isSelecting: boolean; toggle(event: MouseEvent): unknown };
}

export function pictureOf({ thumbnail_url, is_video, title, preview_nsfw_level }: RecipeItem): MediaProps {
  return { src: thumbnail_url, video: is_video, name: title, matureLevel: preview_nsfw_level };
}

export function RecipeCard({ recipe, href, selection }: RecipeCardProps): VNode {
  const store = useStore(), { t, attempt, layers } = store;
  const { copy, send, favorite } = recipeActions(store, recipe);
  const title = recipe.title || recipe.id, loras = recipe.loras.filter(({ exclude }) => !exclude);
  const missing = loras.filter(({ inLibrary }) => !inLibrary).length;
  const { base_model, checkpoint } = recipe;
  const facts = [
    loras.length > 0 && t("recipes.loras", { count: loras.length }),
    base_model || checkpoint?.modelName || checkpoint?.file_name,
  ];
  const openMenu = (event: MouseEvent): void => layers.openMenu(event, recipeMenu(store, recipe));
  const onClick = (event: MouseEvent): void => {
    const isSelecting = event.shiftKey || event.ctrlKey || event.metaKey || selection?.isSelecting;
    // Enter on the link is a click without a count, and always opens.
    if (!selection || !isSelecting || event.detail === 0) return;
    event.preventDefault();
    void attempt(() => selection.toggle(event));
  };
  const tool = (icon: Icon, label: string, run: (event: MouseEvent) => unknown, extra?: object): VNode => {
    const click = (event: MouseEvent): void => {
      event.stopPropagation();
      void attempt(() => run(event));
    };
    return html`
      <button type="button" class="over" tabindex="-1" aria-label=${label} title=${label} onClick=${click}
        ...${extra}><${icon} size=${15} /></button>
    `;
  };
  const check = { class: "over card-check", role: "checkbox", tabindex: 0, "aria-checked": selection?.isSelected };
  return html`
    <article class=${classes(
      "card recipe-card",
      selection?.isSelected && "selected",
    )} aria-label=${title} onClick=${onClick}
      onContextMenu=${openMenu}>
      <div class="card-picture">
        <${Media} ...${pictureOf(recipe)} />
        ${selection && tool(Check, t("select.one"), selection.toggle, check)}
        ${tool(Star, favorite.label, favorite.run, { class: "over card-star", "aria-pressed": recipe.favorite })}
        <span class="card-tools">
          ${send && tool(send.icon!, send.label, send.run)}
          ${copy && tool(copy.icon!, copy.label, copy.run)}
          ${tool(Ellipsis, t("common.more_actions"), openMenu)}
        </span>
        <span class="badges">
          ${missing > 0 && html`<${Badge} tone="warning">${t("recipes.missing", { count: missing })}<//>`}
        </span>
      </div>
      <div class="card-caption">
        <a class="card-link truncate" href=${href} title=${title} draggable=${false} dir="auto">${title}</a>
        <span class="card-facts truncate">
          ${facts.filter(Boolean).join(" · ")}
        </span>
      </div>
    </article>
  `;
}

export function BlankCard(): VNode {
  return html`
    <div class="card">
      <div class="card-picture"></div>
      <div class="card-caption"></div>
    </div>
  `;
}
