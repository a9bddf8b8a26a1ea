import { html } from "htm/preact";
import { BookmarkPlus, FileDown, FileQuestionMark, Globe } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { LocalCopy, NeedsReply } from "../../src/http/routes/recipes/needs.ts";
import type { Saved } from "../../src/http/routes/recipes/saving.ts";
import { Button } from "../components/button.ts";
import { Dialog } from "../components/dialog.ts";
import { saveFile } from "../components/files.ts";
import { EmptyState, Loaded, Notice } from "../components/states.ts";
import { offerUndo } from "../organize/undo.ts";
import type { ApiError } from "../shell/api.ts";
import type { Closable } from "../shell/layers.ts";
import { useRefresh } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { recipesAddress } from "./addresses.ts";
import { formWith } from "./files.ts";
import { ModelList } from "./model_list.ts";
import { GenerationSettings } from "./parameters.ts";

/** What a dropped picture or workflow needs, and which of that the library has. */
export function NeedsDialog({ file, close }: Closable & { file: File }): VNode {
  const store = useStore(), { t, api, toast } = store;
  const [state, setState] = useState<{ data?: NeedsReply; error?: ApiError; lookedUp?: boolean }>({});
  const load = (lookedUp = state.lookedUp ?? false): Promise<void> =>
    api.post<NeedsReply>(`needs?look_up=${lookedUp}`, formWith(file))
      .then((data) => setState({ data, lookedUp }), (error: ApiError) => setState((old) => ({ ...old, error })));
  useEffect(() => void load(), []);
  useRefresh(["downloads_changed"], load);
  const source = useMemo(() => URL.createObjectURL(file), []);
  useEffect(() => () => URL.revokeObjectURL(source), []);

  const saveRecipe = async (): Promise<void> => {
    const saved = await api.post<Saved>("recipes/import", formWith(file, { look_up: String(state.lookedUp) }));
    close();
    offerUndo(store, t("recipes.saved"), saved);
  };
  const saveCopy = async (): Promise<void> => {
    const { text, renamed } = await api.post<LocalCopy>(`needs/local-copy?look_up=${state.lookedUp}`, formWith(file));
    saveFile(text, `${file.name.replace(/\.\w+$/, "")}.local.json`);
    toast(t("needs.copy_saved", { count: renamed.length }));
  };

  const { models = [], picture, format } = state.data ?? {};
  const canLookUp = !state.lookedUp &&
    models.some((model) => model.status === "missing" && (model.can_download || model.url));
  const canRename = format && models.some(({ name, local_name }) => local_name && local_name !== name);
  const footer = (canLookUp || canRename || picture) && html`
    ${canLookUp && html`
      <${Button} variant="quiet" icon=${Globe} title=${t("needs.look_up_hint")} onClick=${() => load(true)}>
        ${t("needs.look_up")}
      <//>
    `}
    ${canRename && html`<${Button} icon=${FileDown} onClick=${saveCopy}>${t("needs.save_copy")}<//>`}
    ${picture &&
      (picture.recipe_id
        ? html`<${Button} href=${recipesAddress({ recipe: picture.recipe_id })} onClick=${() => close()}>${
          t("recipes.open")
        }<//>`
        : html`<${Button} icon=${BookmarkPlus} onClick=${saveRecipe}>${t("recipes.save")}<//>`)}
  `;
  const body = ({ models, picture, format, problems }: NeedsReply): VNode => {
    const isBlank = picture && !picture.tool;
    return html`
      <div class=${picture ? "recipe-view" : undefined}>
        ${picture && html`<div class="recipe-picture"><img src=${source} alt="" /></div>`}
        <div class="stack">
          ${problems.map((problem) => html`<${Notice} tone="warning">${problem}<//>`)}
          ${models.length > 0
            ? html`<${ModelList} models=${models} asNamed=${format !== null} leave=${close} />`
            : html`
              <${EmptyState} icon=${FileQuestionMark} title=${t(isBlank ? "example.no_parameters" : "needs.none")}
                hint=${isBlank ? t("needs.no_metadata_hint") : undefined} />
            `}
          ${picture && html`<${GenerationSettings} values=${picture.gen_params} seed=${picture.seed} />`}
        </div>
      </div>
    `;
  };
  return html`
    <${Dialog} title=${file.name} size=${picture ? "large" : undefined} class="needs" close=${close} footer=${footer}>
      <${Loaded} query=${{ ...state, reload: () => load() }}>${body}<//>
    <//>
  `;
}
