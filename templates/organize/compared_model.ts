import { html } from "htm/preact";
import { Star } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { classes } from "../components/button.ts";
import { Media } from "../components/media.ts";
import { Badges, previewOf } from "../models/card.ts";
import { lastPart, triggerWords } from "../models/text.ts";
import type { ModelProps } from "../shell/extension.ts";
import { useStore } from "../shell/store.ts";

export interface ComparedProps extends ModelProps {
  isChosen?: boolean;
  /** Its control. */
  children: ComponentChildren;
}

export function keyOf(models: ModelItem[]): string {
  return models.map(({ id }) => id).join();
}

/** One of several models that are shown side by side, with what may differ between them. */
export function ComparedModel({ kind, model, isChosen, children }: ComparedProps): VNode {
  const { t, format, route } = useStore();
  const file = lastPart(model.file_path);
  const facts = [
    [t("model.added"), format.date(model.modified * 1000)],
    [t("model.size"), format.bytes(model.file_size)],
    [t("model.tags"), model.tags.join(", ")],
    [t("detail.trigger_words"), triggerWords(model)],
    [t("duplicates.notes"), model.notes],
  ];
  const fact = ([name, value]: string[]): VNode =>
    html`
      <dt>${name}</dt>
      <dd><bdi>${value}</bdi></dd>
    `;
  return html`
    <div class=${classes("compared stack", isChosen && "chosen")}>
      <div class="row nowrap">
        <span class="thumb"><${Media} ...${previewOf(model)} plain /></span>
        <div class="grow">
          <div class="row nowrap">
            <a class="entry-title truncate" dir="auto" href=${route.with({ model: model.id })}>${model.model_name}</a>
            ${model.favorite && html`<${Star} size=${14} role="img" aria-label=${t("model.favorite")} />`}
          </div>
          <p class="small path">${file}</p>
          <p class="small muted path">${model.file_path.slice(0, -file.length)}</p>
          <${Badges} kind=${kind} model=${model} />
        </div>
      </div>
      <dl class="facts small grow">${facts.filter(([, value]) => value).map(fact)}</dl>
      ${children}
    </div>
  `;
}
