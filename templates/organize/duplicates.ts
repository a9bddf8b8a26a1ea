/** The copies of each model side by side, and a choice of the one that stays. */
import { html } from "htm/preact";
import { Info, Link, PackageCheck, Trash2 } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { DuplicatesReply } from "../../src/http/routes/duplicates.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { Button } from "../components/button.ts";
import { Checkbox } from "../components/fields.ts";
import { SomeOf } from "../components/some_of.ts";
import { EmptyState, Loaded, Notice } from "../components/states.ts";
import { MODELS_CHANGED } from "../models/browser.ts";
import { filtersExcept } from "../models/list_query.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { ComparedModel, keyOf } from "./compared_model.ts";
import { NameConflicts } from "./name_conflicts.ts";
import { type ChangeReply, offerUndo } from "./undo.ts";

interface Group {
  models: ModelItem[];
  keeper: ModelItem;
}

function Resolve({ kind, groups, labels }: { kind: string; groups: Group[]; labels: "all" | "group" }): VNode {
  const store = useStore(), { t, api } = store;
  const resolve = (mode: "trash" | "hardlink") => async (): Promise<void> => {
    const chosen = groups.map(({ models, keeper }) => ({
      keep: keeper.file_path,
      remove: models.filter((model) => model !== keeper).map(({ file_path }) => file_path),
    }));
    const reply = await api.post<ChangeReply>(`${kind}/resolve-duplicates`, { groups: chosen, mode });
    offerUndo(store, t(`duplicates.${mode}_done`, { count: reply.success_count ?? 0 }), reply);
  };
  const link = { icon: Link, title: t("duplicates.hardlink_hint"), onClick: resolve("hardlink") };
  const trash = { icon: Trash2, variant: labels === "all" ? "primary" : undefined, onClick: resolve("trash") };
  return html`
    <${Button} ...${link} children=${t(`duplicates.hardlink_${labels}`)} />
    <${Button} ...${trash} children=${t(`duplicates.trash_${labels}`)} />
  `;
}

function Copies({ kind, group, choose }: { kind: string; group: Group; choose(model: ModelItem): void }): VNode {
  const { t, format } = useStore(), { models, keeper } = group;
  const copy = (model: ModelItem): VNode => {
    const isChosen = model === keeper;
    const radio = { type: "radio", name: keyOf(models), checked: isChosen, onValue: () => choose(model) };
    const control = html`<${Checkbox} label=${t("duplicates.keep")} ...${radio} />`;
    return html`<${ComparedModel} key=${model.id} ...${{ kind, model, isChosen }} children=${control} />`;
  };
  const title = t("duplicates.copies", { count: models.length, size: format.bytes(keeper.file_size) });
  return html`
    <section class="panel stack" aria-label=${keeper.model_name}>
      <div class="row">
        <h3 class="group-title">${title}</h3>
        <${Resolve} kind=${kind} groups=${[group]} labels="group" />
      </div>
      <div class="side-by-side">${models.map(copy)}</div>
    </section>
  `;
}

export function Duplicates({ kind }: { kind: string }): VNode {
  const store = useStore(), { t, format } = store;
  const options = { refreshOn: MODELS_CHANGED };
  const query = useQuery<DuplicatesReply>(`${kind}/find-duplicates`, filtersExcept(store, "group_by_model"), options);
  const unhashed = useQuery<{ pending_files: number }>("hashing", {}, options).data?.pending_files ?? 0;
  /** The ids that were chosen to stay, the latest first. */
  const [chosen, setChosen] = useState<number[]>([]);

  const found = ({ duplicates, count, reclaimable_bytes }: DuplicatesReply): VNode => {
    if (count === 0) {
      return html`<${EmptyState} icon=${PackageCheck} title=${t("duplicates.none")} hint=${
        t("duplicates.none_hint")
      } />`;
    }
    const groups = duplicates.map(({ models }): Group => ({
      models,
      keeper: chosen.flatMap((id) => models.filter((model) => model.id === id))[0] ?? models[0]!,
    }));
    const choose = ({ id }: ModelItem): void => setChosen([id, ...chosen]);
    const draw = (group: Group): VNode => html`<${Copies} key=${keyOf(group.models)} ...${{ kind, group, choose }} />`;
    return html`
      <div class="row">
        <div class="group-title">
          <h2>${t("duplicates.summary", { count, size: format.bytes(reclaimable_bytes) })}</h2>
          <p class="muted">${t("duplicates.hint")}</p>
        </div>
        ${count > 1 && html`<${Resolve} kind=${kind} groups=${groups} labels="all" />`}
      </div>
      <${SomeOf} items=${groups} draw=${draw} />
    `;
  };
  return html`
    <div class="duplicates stack">
      ${unhashed > 0 && html`<${Notice} icon=${Info}>${t("duplicates.unhashed", { count: unhashed })}<//>`}
      <${Loaded} query=${query} children=${found} />
      ${kind === "loras" && html`<${NameConflicts} />`}
    </div>
  `;
}
