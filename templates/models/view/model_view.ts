/** One model, over the grid and beside the sidebar: its examples on one side and its facts on the other. */
import { html } from "htm/preact";
import type { VNode } from "preact";
import { useCallback, useLayoutEffect, useRef } from "preact/hooks";
import type { ModelItem } from "../../../src/http/wire/model_item.ts";
import { ErrorState, Loading } from "../../components/states.ts";
import { type ChangeReply, offerUndo } from "../../organize/undo.ts";
import { BeforeRefresh, useLatest, useQuery, useRefresh } from "../../shell/queries.ts";
import { useStore } from "../../shell/store.ts";
import { MODELS_CHANGED, useBrowser } from "../browser.ts";
import { CLOSE_MODEL } from "../list_query.ts";
import { Bar } from "./bar.ts";
import { Examples } from "./examples.ts";
import { Facts } from "./facts.ts";
import { type OpenModel, OpenModelContext } from "./open_model.ts";
import { ModelTabs } from "./tabs.ts";

/** Reloads the model before its parts refresh themselves, since they ask by its path and it may have moved. */
function useRefreshFirst(reload: () => Promise<void>): () => Promise<unknown> {
  const latest = useLatest(reload), running = useRef<Promise<unknown> | undefined>(undefined);
  const drawn = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));
  const refresh = useCallback(
    () => running.current ??= latest.current().then(drawn).finally(() => running.current = undefined),
    [],
  );
  useRefresh(MODELS_CHANGED, refresh);
  return refresh;
}

/** The list's copy of the model is shown until the server's own has arrived. */
function useModel(id: string): { open?: OpenModel; error?: Error; reload(): Promise<void> } {
  const store = useStore(), { kind, list } = useBrowser();
  const item = useQuery<ModelItem>(`${kind}/item`, { id }, { preload: true });
  const isIt = (other?: { id: number }): boolean => String(other?.id) === id;
  const model = isIt(item.data) ? item.data : list.at(list.findIndex(isIt));
  if (!model || item.error?.status === 404) return item;

  const change: OpenModel["change"] = async (route, body, message = "detail.saved") => {
    const reply = await store.api.post<ChangeReply & { item?: ModelItem }>(`${kind}/${route}`, {
      file_path: model.file_path,
      ...body,
    });
    if (reply.item) item.replace(reply.item);
    else await item.reload();
    offerUndo(store, store.t(message), reply);
  };
  const open: OpenModel = {
    kind,
    model,
    editable: !model.missing && !model.offline,
    change,
    save: (fields) => change("save-metadata", fields),
  };
  return { ...item, open };
}

export function ModelView({ id }: { id: string }): VNode {
  const { t, route } = useStore(), browser = useBrowser();
  const { open, error, reload } = useModel(id), refreshFirst = useRefreshFirst(reload);
  const element = useRef<HTMLElement>(null);
  const index = browser.list.findIndex((model) => String(model.id) === id);
  const shownId = useRef<string | undefined>(undefined);
  if (open) shownId.current = id;

  const lastIndex = useLatest(index);
  useLayoutEffect(() => () => void browser.focus(lastIndex.current), []);
  useLayoutEffect(() => {
    if (!element.current!.contains(document.activeElement)) element.current!.focus();
    // The grid follows, so that the neighbours are at hand and closing lands on this model.
    if (index >= 0) browser.grid.current?.reveal(index);
  }, [id]);
  // A model that is deleted while it is open leaves nothing to look at.
  const isGone = error !== undefined && !open && shownId.current === id;
  useLayoutEffect(() => {
    if (isGone) route.update(CLOSE_MODEL, { replace: true });
  }, [isGone]);

  const name = open?.model.model_name ?? t("detail.label");
  const body = open
    ? html`
      <div class="model-body">
        <${Examples} key=${id} />
        <div class="model-facts scroll">
          <${Facts} key=${id} />
          <${ModelTabs} />
        </div>
      </div>
    `
    : error
    ? html`<${ErrorState} error=${error} retry=${reload} />`
    : html`<${Loading} />`;
  const withModel = html`<${OpenModelContext.Provider} value=${open}>${body}<//>`;
  return html`
    <section class="model-view" role="dialog" tabindex="-1" ref=${element} aria-label=${name}>
      <${Bar} open=${open} index=${index} />
      <${BeforeRefresh.Provider} value=${refreshFirst}>${withModel}<//>
    </section>
  `;
}
