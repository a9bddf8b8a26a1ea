import { html } from "htm/preact";
import { PackageCheck } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { DuplicateGroups } from "../../src/http/routes/recipes/list.ts";
import { Button } from "../components/button.ts";
import { Switch } from "../components/fields.ts";
import { Media } from "../components/media.ts";
import { SomeOf } from "../components/some_of.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { deleteRecipes } from "./actions.ts";

type Group = DuplicateGroups["duplicate_groups"][number];

const STEP = 20;

function DuplicateGroup({ group: { type, key, recipes } }: { group: Group }): VNode {
  const store = useStore(), { t, format, route } = store;
  const [shown, setShown] = useState(STEP);
  const card = ({ id, title, file_url, created_date, preview_nsfw_level }: Group["recipes"][number]): VNode => {
    const keep = (): Promise<void> =>
      deleteRecipes(store, recipes.map((other) => other.id).filter((other) => other !== id));
    const picture = { src: file_url, video: /\.(mp4|webm)$/i.test(file_url), matureLevel: preview_nsfw_level };
    return html`
      <div key=${id} class="stack recipe-twin">
        <article class="card" aria-label=${title}>
          <div class="card-picture">
            <${Media} ...${picture} name=${title} />
          </div>
          <div class="card-caption">
            <a class="card-link truncate" href=${route.with({ recipe: id })}><bdi>${title || id}</bdi></a>
            <span class="card-facts truncate">${format.dateTime(created_date * 1000)}</span>
          </div>
        </article>
        <${Button} onClick=${keep}>${t("recipes.keep_only")}<//>
      </div>
    `;
  };
  return html`
    <section class="panel stack">
      <h2 class="section-title">${t(`recipes.same_${type}`)} · ${t("recipes.count", { count: recipes.length })}</h2>
      ${type === "source_path" && html`<p class="path small muted">${key}</p>`}
      <div class="virtual cards medium">${recipes.slice(0, shown).map(card)}</div>
      ${recipes.length > shown &&
        html`<${Button} variant="quiet" onClick=${() => setShown(recipes.length)}>${t("common.show_more")}<//>`}
    </section>
  `;
}

export function RecipeDuplicates(): VNode {
  const { t } = useStore();
  const [withPrompt, setWithPrompt] = useState(true);
  const query = useQuery<DuplicateGroups>("recipes/find-duplicates", { include_prompt: withPrompt }, {
    refreshOn: ["recipes_changed"],
  });
  const draw = (group: Group): VNode => html`<${DuplicateGroup} key=${group.type + group.key} group=${group} />`;
  const groups = ({ duplicate_groups: all }: DuplicateGroups): VNode =>
    all.length === 0
      ? html`<${EmptyState} icon=${PackageCheck} title=${t("empty.shelf")} hint=${t("recipes.duplicates_hint")} />`
      : html`<${SomeOf} items=${all} draw=${draw} />`;
  return html`
    <div class="stack results">
      <${Switch} label=${t("recipes.same_prompt")} checked=${withPrompt} onValue=${setWithPrompt} />
      <${Loaded} query=${query}>${groups}<//>
    </div>
  `;
}
