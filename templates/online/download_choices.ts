/** The part of the download dialog in which version, file and place are chosen. */
import { html } from "htm/preact";
import { Check, RotateCcw } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Pasted, PlanReply } from "../../src/http/routes/online/downloads.ts";
import type { ReleaseItem } from "../../src/http/routes/online/updates.ts";
import { Badge } from "../components/badge.ts";
import { IconButton } from "../components/button.ts";
import { Field, Select, TextInput } from "../components/fields.ts";
import { Notice } from "../components/states.ts";
import { modelAddress } from "../shell/addresses.ts";
import { useStore } from "../shell/store.ts";
import { Facts } from "./facts.ts";
import { Release } from "./release.ts";

/** What the user has changed. The server chooses the rest. */
export interface Choice extends Pick<Pasted, "folder"> {
  version_id?: number;
  file?: string;
  root?: string;
}

interface ChoicesProps {
  plan: PlanReply;
  choice: Choice;
  choose(change: Choice): void;
  close(): void;
}

export function fits({ size, target }: PlanReply): boolean {
  return (size ?? 0) <= (target?.free_bytes ?? Infinity);
}

function VersionChoice({ plan, choice, choose }: ChoicesProps): VNode {
  const { t } = useStore();
  const list = useRef<HTMLElement>(null);
  useEffect(() => void list.current?.querySelector("label:has(:checked)")?.scrollIntoView({ block: "nearest" }), [
    plan.name,
  ]);
  const option = (release: ReleaseItem): VNode => {
    const radio = {
      checked: release.versionId === (choice.version_id ?? plan.version_id),
      disabled: !release.isDownloadable,
      onChange: () => choose({ version_id: release.versionId, file: undefined }),
    };
    return html`
      <label class="release" key=${release.versionId}>
        <input type="radio" name="version" ...${radio} />
        <${Release} release=${release}>
          ${release.isInLibrary && html`<${Badge} tone="success">${t("versions.in_library")}<//>`}
        <//>
      </label>
    `;
  };
  return html`
    <div class="releases scroll" ref=${list} role="radiogroup" aria-label=${t("versions.title")}>${plan.versions.map(
      option,
    )}</div>
  `;
}

function FileChoice({ plan, choice, choose }: ChoicesProps): VNode {
  const { t, format } = useStore(), value = choice.file ?? plan.file ?? "";
  const options = plan.files.map(({ key, name, details, size }) => (
    { value: key, label: [name, details, size && format.bytes(size)].filter(Boolean).join(" · ") }
  ));
  if (!value) options.unshift({ value, label: t("downloads.choose_file") });
  return html`
    <${Field} label=${t("downloads.file")}>
      <${Select} value=${value} options=${options} onValue=${(file: string) => choose({ file })} />
      <//>
  `;
}

function PlaceChoice({ plan: { roots, target }, choice, choose }: ChoicesProps): VNode {
  const { t } = useStore(), root = choice.root ?? target?.root ?? "";
  const options = roots.map(({ path, folder_key }) => ({ value: path, label: `\u2066${folder_key} · ${path}\u2069` }));
  if (!root) options.unshift({ value: root, label: t("downloads.choose_root") });
  const folder = { value: choice.folder ?? target?.folder ?? "", onValue: (folder: string) => choose({ folder }) };
  const reset = { icon: RotateCcw, label: t("downloads.use_template"), onClick: () => choose({ folder: undefined }) };
  return html`
    <div class="download-place">
      <${Field} label=${t("downloads.root")}>
        <${Select} value=${root} options=${options} onValue=${(root: string) => choose({ root })} />
        <//>
        <div class="row nowrap">
          <${Field} label=${t("downloads.folder")}><${TextInput} dir="ltr" ...${folder} /><//>
        ${choice.folder !== undefined && html`<${IconButton} ...${reset} />`}
      </div>
    </div>
  `;
}

function Outcome({ plan, plan: { existing, problem, target, size }, close }: ChoicesProps): VNode | null {
  const { t, format } = useStore();
  if (existing) {
    const link = html`<a class="path" href=${modelAddress(existing.kind, existing.id)} onClick=${() =>
      close()}>${existing.file_path}</a>`;
    return html`<${Notice} icon=${Check}>${t("downloads.present")}<p>${link}</p><//>`;
  }
  if (!target) return problem ? html`<${Notice} tone="warning"><bdi>${problem}</bdi><//>` : null;
  const facts = [
    size !== null && format.bytes(size),
    target.free_bytes !== null && t("downloads.free", { size: format.bytes(target.free_bytes) }),
    t(plan.sha256 ? "downloads.will_check" : "downloads.cannot_check"),
  ];
  return html`
    <div class="download-target">
      <p class="mono path">${target.file_path}</p>
      <${Facts} facts=${facts} />
    </div>
    ${!fits(plan) && html`<${Notice} tone="danger">${t("downloads.no_space")}<//>`}
  `;
}

export function Choices(props: ChoicesProps): VNode {
  const { name, versions, files, roots, existing } = props.plan;
  return html`
    <h3><bdi>${name}</bdi></h3>
    ${versions.length > 0 && html`<${VersionChoice} ...${props} />`}
    ${files.length > 1 && html`<${FileChoice} ...${props} />`}
    ${roots.length > 0 && !existing && html`<${PlaceChoice} ...${props} />`}
    <${Outcome} ...${props} />
  `;
}
