import { html } from "htm/preact";
import { PencilLine } from "lucide-preact";
import type { VNode } from "preact";
import type { NameConflictsReply } from "../../src/http/routes/duplicates.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { Button } from "../components/button.ts";
import { SomeOf } from "../components/some_of.ts";
import { MODELS_CHANGED } from "../models/browser.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { rename } from "./actions.ts";
import { ComparedModel, keyOf } from "./compared_model.ts";
import { type ChangeReply, offerUndo } from "./undo.ts";

const kind = "loras";

/** LoRAs that the short syntax cannot tell apart. Copies of one file are left to the list above. */
export function NameConflicts(): VNode | null {
  const store = useStore(), { t, api } = store;
  const { data } = useQuery<NameConflictsReply>(`${kind}/find-filename-conflicts`, {}, { refreshOn: MODELS_CHANGED });
  const conflicts = data?.conflicts.filter(({ models }) =>
    models.some(({ sha256 }) => !sha256 || sha256 !== models[0]!.sha256)
  );
  if (!conflicts?.length) return null;

  const renameAll = async (): Promise<void> => {
    const ids = conflicts.flatMap(({ models }) => models.slice(1).map(({ id }) => id));
    const reply = await api.post<ChangeReply>("doctor/resolve-filename-conflicts", { ids });
    offerUndo(store, t("change.renamed", { count: reply.success_count ?? 0 }), reply);
  };
  const one = (model: ModelItem): VNode => {
    const onClick = (): void => void rename(store, { kind, model, paths: [model.file_path] });
    const control = html`<${Button} icon=${PencilLine} onClick=${onClick}>${t("action.rename")}<//>`;
    return html`<${ComparedModel} key=${model.id} ...${{ kind, model }} children=${control} />`;
  };
  const draw = ({ filename, models }: NameConflictsReply["conflicts"][number]): VNode =>
    html`
      <section key=${keyOf(models)} class="panel stack" aria-label=${filename}>
        <h3><bdi>${filename}</bdi></h3>
        <div class="side-by-side">${models.map(one)}</div>
      </section>
    `;
  return html`
    <div class="row name-conflicts">
      <div class="group-title">
        <h2>${t("conflicts.summary", { count: conflicts.length })}</h2>
        <p class="muted">${t("conflicts.hint")}</p>
      </div>
      <${Button} icon=${PencilLine} onClick=${renameAll} children=${t("conflicts.rename_all")} />
    </div>
    <${SomeOf} items=${conflicts} draw=${draw} />
  `;
}
