import { html } from "htm/preact";
import { ChevronLeft, ChevronRight, Ellipsis, Link2 } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { ModelEntry, RecipeItem } from "../../src/http/routes/recipes/wire.ts";
import { Button, IconButton } from "../components/button.ts";
import { Dialog } from "../components/dialog.ts";
import { Media } from "../components/media.ts";
import { isWebAddress } from "../components/rich_text.ts";
import { Loaded } from "../components/states.ts";
import type { MenuItem } from "../shell/layers.ts";
import type { PagedList } from "../shell/paged_list.ts";
import { useQuery } from "../shell/queries.ts";
import { type Store, useStore } from "../shell/store.ts";
import { recipeActions, report } from "./actions.ts";
import { recipeRoute, RECIPES_CHANGED, recipesAddress } from "./addresses.ts";
import { pictureOf } from "./card.ts";
import { ReconnectDialog } from "./dialogs.ts";
import { type ListedModel, ModelList } from "./model_list.ts";
import { GenerationSettings } from "./parameters.ts";

function listed({ t, settings }: Store, entry: ModelEntry, folder: string): ListedModel {
  const { local, modelName, file_name, hash, modelId, modelVersionId: version, strength, isDeleted } = entry;
  const site = `https://${settings.value.civitai_host}`;
  const page = modelId ? `${site}/models/${modelId}?modelVersionId=${version}` : `${site}/model-versions/${version}`;
  const weight = strength !== undefined && `${t("tip.strength")} ${Number(strength.toFixed(3))}`;
  return {
    name: local?.name || modelName || file_name || (version ? `Civitai ${version}` : hash.slice(0, 12) || "?"),
    folder,
    detail: [entry.modelVersionName, weight, isDeleted && !local && t("recipes.gone")].filter(Boolean).join(" · "),
    active: !entry.exclude,
    status: local ? "present" : "missing",
    url: version ? page : null,
    hash,
    civitai_version_id: version,
    can_download: !local && Boolean(version || hash),
    has_folder: true,
    path: entry.localPath,
    local_name: null,
    local,
  };
}

function modelsOf(store: Store, { id, checkpoint, loras }: RecipeItem): ListedModel[] {
  const { t, api, layers } = store;
  const lora = (entry: ModelEntry, lora_index: number): ListedModel => {
    const model = listed(store, entry, "loras"), { name } = model;
    const run = async (target_name: string): Promise<void> =>
      report(
        store,
        t("detail.saved"),
        await api.post("recipe/lora/reconnect", { recipe_id: id, lora_index, target_name }),
      );
    const onClick = (): void => void layers.open(ReconnectDialog, { name, run });
    const control = html`<${IconButton} icon=${Link2} label=${t("recipes.reconnect", { name })} onClick=${onClick} />`;
    return { ...model, control };
  };
  return [...checkpoint ? [listed(store, checkpoint, "checkpoints")] : [], ...loras.map(lora)];
}

function Facts({ recipe }: { recipe: RecipeItem }): VNode {
  const { t, format } = useStore(), { base_model, folder, source_path = "", tags } = recipe;
  const source = isWebAddress(source_path)
    ? html`<a href=${source_path} target="_blank" rel="noreferrer">${source_path}</a>`
    : source_path;
  const fact = (label: string, value: VNode | string): VNode | "" =>
    value && html`
      <dt>${t(label)}</dt>
      <dd><bdi>${value}</bdi></dd>
    `;
  const tag = (name: string): VNode =>
    html`<a class="chip" href=${recipesAddress({ tag_include: name })} dir="auto">${name}</a>`;
  return html`
    ${tags.length > 0 && html`<div class="chips" role="group" aria-label=${t("model.tags")}>${tags.map(tag)}</div>`}
    <dl class="facts small">
      ${fact("model.base_model", base_model)}
      ${fact("model.folder", folder)}
      ${fact("model.added", format.dateTime(recipe.created_date * 1000))}
      ${fact("recipes.source", source)}
    </dl>
  `;
}

export function RecipeDetail({ id, list }: { id: string; list: PagedList<RecipeItem> }): VNode {
  const store = useStore(), { t, api, route, layers, attempt } = store;
  const query = useQuery<RecipeItem>(recipeRoute(id), {}, { refreshOn: RECIPES_CHANGED });
  const index = list.findIndex((recipe) => recipe.id === id);
  const recipe = (query.data?.id === id ? query.data : undefined) ?? (query.error ? undefined : list.at(index));
  // The order of opening is a nicety, so a failure is not worth a word.
  useEffect(() => void (recipe && api.post(recipeRoute(id, "opened")).catch(() => {})), [recipe?.id]);

  const step = async (by: number): Promise<void> => {
    const next = index >= 0 && await list.fetchAt(index + by);
    if (next) route.update({ recipe: next.id }, { replace: true });
  };
  const onKeyDown = ({ key, defaultPrevented }: KeyboardEvent): void => {
    const by = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (by && !defaultPrevented && !layers.menu.peek()) void attempt(() => step(document.dir === "rtl" ? -by : by));
  };
  const stepper = (by: number, icon: typeof ChevronLeft, label: string): VNode | false =>
    index >= 0 && html`
      <${IconButton} icon=${icon} class="flip" label=${t(label)} aria-disabled=${index + by < 0 ||
        index + by >= list.total!}
        onClick=${() => step(by)} />
    `;
  const button = (item: MenuItem | false): VNode | false =>
    item &&
    html`<${Button} icon=${item.icon} class="collapses" title=${item.label} onClick=${item.run}><span>${item.label}</span><//>`;

  const actions = recipe && recipeActions(store, recipe);
  const footer = actions && html`
    ${stepper(-1, ChevronLeft, "recipes.previous")}
    ${stepper(1, ChevronRight, "recipes.next")}
    <span class="grow"></span>
    <${IconButton} icon=${actions.favorite.icon} class="recipe-star" label=${actions.favorite.label}
      aria-pressed=${recipe.favorite} onClick=${actions.favorite.run} />
    ${[actions.edit, actions.share, actions.copy, actions.send].map(button)}
    <${IconButton} icon=${Ellipsis} label=${t("common.more_actions")} aria-haspopup="menu"
      onClick=${(event: MouseEvent) => layers.openMenu(event, actions.more)} />
  `;
  const body = (shown: RecipeItem): VNode => {
    const { width = 3, height = 4, thumbnail_url, file_url, gen_params, seed } = shown, models = modelsOf(store, shown);
    return html`
      <div class="recipe-view" key=${shown.id}>
        <div class="recipe-picture" style=${`aspect-ratio:${width}/${height}`}>
          <${Media} ...${pictureOf(shown)} src=${thumbnail_url && file_url} />
        </div>
        <div class="stack">
          ${models.length > 0 ? html`<${ModelList} models=${models} />` : html`<p class="muted">${t("needs.none")}</p>`}
          <${GenerationSettings} values=${gen_params} seed=${seed} />
          <${Facts} recipe=${shown} />
        </div>
      </div>
    `;
  };
  return html`
    <div onKeyDown=${onKeyDown}>
      <${Dialog} title=${recipe?.title || t("recipes.title")} size="large" class="recipe" footer=${footer}
        close=${() => route.update({ recipe: undefined })}>
        <${Loaded} query=${{ ...query, data: recipe }}>${body}<//>
      <//>
    </div>
  `;
}
