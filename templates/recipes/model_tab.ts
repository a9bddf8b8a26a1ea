import { html } from "htm/preact";
import { BookImage } from "lucide-preact";
import type { VNode } from "preact";
import type { RecipeItem } from "../../src/http/routes/recipes/wire.ts";
import { Button } from "../components/button.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import type { ModelProps } from "../shell/extension.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { RECIPES_CHANGED, recipesAddress } from "./addresses.ts";
import { RecipeCard } from "./card.ts";

const MOST_CARDS = 24;

interface Page {
  items: RecipeItem[];
  total: number;
}

export function RecipesTab({ model }: ModelProps): VNode {
  const { t } = useStore(), filter = { model_path: model.file_path };
  const query = useQuery<Page>("recipes", { ...filter, page_size: MOST_CARDS }, { refreshOn: RECIPES_CHANGED });
  const card = (recipe: RecipeItem): VNode =>
    html`<${RecipeCard} key=${recipe.id} recipe=${recipe} href=${recipesAddress({ ...filter, recipe: recipe.id })} />`;
  const cards = ({ items, total }: Page): VNode =>
    total === 0
      ? html`<${EmptyState} icon=${BookImage} title=${t("recipes.none_for_model")} hint=${t("recipes.empty_hint")} />`
      : html`
        <div class="stack">
          <div class="virtual cards medium">${items.map(card)}</div>
          ${total > items.length &&
            html`<${Button} href=${recipesAddress(filter)}>${t("recipes.show_all", { count: total })}<//>`}
        </div>
      `;
  return html`<${Loaded} query=${query}>${cards}<//>`;
}
