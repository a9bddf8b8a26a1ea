import { html } from "htm/preact";
import { SearchX } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { architectureTitle, idOfBuild } from "../../src/formats/identify/architectures.ts";
import type { ModelItem, ModelPage } from "../../src/http/wire/model_item.ts";
import { Badge } from "../components/badge.ts";
import { Dialog } from "../components/dialog.ts";
import { SearchInput } from "../components/fields.ts";
import { Media } from "../components/media.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import { previewOf } from "../models/card.ts";
import { applyFilter } from "../models/list_query.ts";
import { displayName } from "../models/text.ts";
import type { Closable } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { fittingLists } from "./uses.ts";

const SHOWN = 100;

/** Narrows the open list to what loads on the chosen checkpoint. */
export function CheckpointPicker({ close }: Closable): VNode {
  const store = useStore(), { t, settings } = store;
  const [search, setSearch] = useState("");
  const query = useQuery<ModelPage>("checkpoints/list", { search, sort_by: "usage:desc", page_size: SHOWN });
  const row = (model: ModelItem): VNode => {
    const choose = (): void => {
      applyFilter(store, { works_with: idOfBuild(model) });
      close();
    };
    return html`
      <button key=${model.id} type="button" class="list-row" onClick=${choose}>
        <span class="thumb"><${Media} ...${previewOf(model)} plain /></span>
        <bdi class="truncate grow">${displayName(model, settings.value)}</bdi>
        <${Badge} children=${architectureTitle(model)} />
      </button>
    `;
  };
  const rows = ({ items, total }: ModelPage): unknown => {
    const known = items.filter((model) => fittingLists({ kind: "checkpoints", model }).length > 0);
    const nothing = { icon: SearchX, title: t("empty.no_match"), hint: t("identify.no_checkpoints") };
    return [
      known.length > 0 ? known.map(row) : html`<${EmptyState} ...${nothing} />`,
      total > items.length && html`<p class="state muted">${t("identify.more_checkpoints")}</p>`,
    ];
  };
  const content = html`
    <div>
      <${SearchInput} autofocus label=${t("search.label")} value=${search} onValue=${setSearch} />
    </div>
    <div class="picker-list scroll">
      <${Loaded} query=${query} children=${rows} />
    </div>
  `;
  return html`<${Dialog} title=${t("identify.pick_checkpoint")} close=${close}>${content}<//>`;
}
