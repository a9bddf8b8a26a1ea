/** The nodes that only show something: a LoRA's notes, and an image's metadata. */
import { signal } from "@preact/signals";
import { html } from "htm/preact";
import type { VNode } from "preact";
import type { NodeModel, Resolved } from "../../../src/http/routes/comfy/nodes.ts";
import { modelAddress } from "../../../templates/shell/addresses.ts";
import { ownRows, sourceOf } from "../graph.ts";
import { chainCallback, type GraphNode } from "../host.ts";
import { addPanel } from "../panel.ts";
import { latestOnly, type Session, useSession } from "../session.ts";
import { withDefaults } from "../values/saved.ts";
import { Problem } from "../views/controls.ts";
import { previewing } from "../views/preview.ts";

const DEFAULTS = { name: "", notes: "", filePath: "", activeTab: "notes" };

function Notes({ model }: { model: NodeModel }): VNode {
  const session = useSession(), { t } = session;
  const save = ({ currentTarget }: Event): Promise<void> =>
    session.attempt(async () => {
      const notes = (currentTarget as HTMLTextAreaElement).value;
      await session.api.post("loras/save-metadata", { file_path: model.file_path, notes });
      session.forget();
    });
  return html`
    <a class="lm-current" href=${modelAddress("loras", model.id)} target="lora-manager" dir="auto" ...${previewing(
      session,
      model,
    )}>
      ${model.model_name}
    </a>
    <p class="lm-muted" dir="auto">${[model.base_model, ...model.trigger_words].join(" · ")}</p>
    <textarea class="lm-text" key=${`${model.id} ${model.notes}`} dir="auto" aria-label=${t(
      "comfy.notes",
    )} placeholder=${t("comfy.notes")}
      defaultValue=${model.notes} onChange=${save} />
  `;
}

export function addLoraInfo(session: Session, node: GraphNode): void {
  const found = signal<Resolved | undefined>(undefined);
  const { widget } = addPanel(session, node, "lora_info", {
    read: (saved) => withDefaults(DEFAULTS, saved),
    height: () => 140,
    grows: true,
    view(): VNode {
      const { model, reason } = found.value ?? {};
      if (model) return html`<${Notes} model=${model} />`;
      return reason ? html`<${Problem}>${reason}<//>` : html`<p class="lm-empty">${session.t("comfy.select_lora")}</p>`;
    },
  });
  const latest = latestOnly();
  session.follow(node, () => {
    const name = ownRows(sourceOf(node, "lora_source")).find(({ selected }) => selected)?.name ?? widget.value.name;
    const asked = session.resolve("loras", name ? [name] : []).catch((
      error,
    ): Resolved[] => [{ reason: session.explain(error) }]);
    return latest(asked, ([now]) => {
      found.value = now;
      if (now?.model) widget.value = { ...widget.value, name, notes: now.model.notes, filePath: now.model.file_path };
    });
  });
}

export function addMetadataDisplay(session: Session, node: GraphNode): void {
  const { widget } = addPanel(session, node, "metadata", {
    read: (shown) => typeof shown === "string" ? shown : "",
    height: () => 200,
    grows: true,
    view: ({ value: { value } }) =>
      value
        ? html`<pre class="lm-scroll" dir="ltr" tabindex="0">${value}</pre>`
        : html`<p class="lm-empty">${session.t("comfy.run_first")}</p>`,
  });
  widget.serialize = widget.options.serialize = false;
  chainCallback(node, "onExecuted", ({ metadata }) => widget.value = JSON.stringify(metadata?.[0], null, 2));
}
