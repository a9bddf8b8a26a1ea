/** Sections of the model view. */
import { html } from "htm/preact";
import { Copy, FolderInput } from "lucide-preact";
import type { VNode } from "preact";
import { architectureTitle } from "../../src/formats/identify/architectures.ts";
import type { PairReply } from "../../src/http/routes/identify/identity.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { Button } from "../components/button.ts";
import { Media } from "../components/media.ts";
import { Notice } from "../components/states.ts";
import { previewOf } from "../models/card.ts";
import { displayName, promptSyntax } from "../models/text.ts";
import { settingsAddress } from "../settings/address.ts";
import { kindAddress } from "../shell/addresses.ts";
import type { Query } from "../shell/api.ts";
import type { ModelProps } from "../shell/extension.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { NoiseBadge } from "./badges.ts";
import { folderKeyTitle } from "./names.ts";
import { useIdentity } from "./use_identity.ts";
import { fittingLists, moveToProperFolder } from "./uses.ts";

const LIVE = { refreshOn: ["models_changed"] };

/** Without a place to move it to, the way to add one. */
export function MoveButton({ kind, path, moveTo }: { kind: string; path: string; moveTo: string | null }): VNode {
  const store = useStore(), { t } = store;
  const move = (): Promise<void> => moveToProperFolder(store, kind, path);
  return moveTo
    ? html`<${Button} icon=${FolderInput} title=${moveTo} onClick=${move}>${t("identify.move")}<//>`
    : html`<${Button} href=${settingsAddress("folders")}>${t("identify.add_folder")}<//>`;
}

export function WrongFolder({ kind, model }: ModelProps): VNode {
  const store = useStore();
  const { data } = useIdentity({ kind, model });
  const content = html`
    <div class="row">
      <p class="wrong-folder">${store.t("identify.belongs_in", { kind: folderKeyTitle(store, model.belongs_in!) })}</p>
      ${data && !model.offline && html`<${MoveButton} kind=${kind} path=${model.file_path} moveTo=${data.move_to} />`}
    </div>
  `;
  return html`<${Notice} tone="warning" icon=${FolderInput}>${content}<//>`;
}

export function Pair({ kind, model }: ModelProps): VNode | null {
  const { t, route, settings, copy } = useStore();
  const { data, loading } = useQuery<PairReply>(`${kind}/pair`, { file_path: model.file_path }, LIVE);
  if (!data || loading) return null;
  const other = data.other_half;
  const halves = other ? model.noise === "high" ? [model, other] : [other, model] : [];
  const half = (one: ModelItem): VNode =>
    html`
      <a key=${one.id} class="list-row" href=${route.with({ model: one.id })} aria-current=${one === model}>
        <span class="thumb"><${Media} ...${previewOf(one)} plain /></span>
        <bdi class="truncate grow">${displayName(one, settings.value)}</bdi>
        <${NoiseBadge} kind=${kind} model=${one} />
      </a>
    `;
  const copyBoth = (): Promise<void> => copy(halves.map((one) => promptSyntax(kind, one, settings.value)).join("\n"));
  const button = html`<${Button} variant="quiet" icon=${Copy} onClick=${copyBoth}>${t("identify.copy_pair")}<//>`;
  return html`
    <section class="stack identify-panel">
      <div class="row"><h3 class="section-title grow">${t("identify.pair")}</h3>${other && button}</div>
      <div class="pair">${other ? halves.map(half) : html`<p class="muted">${t("identify.no_other_half")}</p>`}</div>
    </section>
  `;
}

function FittingLink({ kind, filter }: { kind: string; filter: Query }): VNode {
  const { kindTitle, format } = useStore();
  const { data } = useQuery<{ total: number }>(`${kind}/list`, { ...filter, page_size: 1 }, LIVE);
  const count = data && html`<span class="muted">${format.number(data.total)}</span>`;
  return html`<a class="chip" href=${kindAddress(kind, filter)}>${kindTitle(kind)} ${count}</a>`;
}

export function WorksWith(props: ModelProps): VNode | false {
  const { t, kinds } = useStore();
  const lists = fittingLists(props).filter(({ kind }) => kinds.value.some((it) => it.id === kind && it.has_folders));
  return lists.length > 0 && html`
    <section class="stack identify-panel">
      <h3 class="section-title">${t("identify.works_with", { name: architectureTitle(props.model) })}</h3>
      <div class="row">${lists.map((list) => html`<${FittingLink} key=${list.kind} ...${list} />`)}</div>
    </section>
  `;
}
