import { html } from "htm/preact";
import type { VNode } from "preact";
import type { HealthFinding } from "../../src/http/routes/identify/health.ts";
import { Badge } from "../components/badge.ts";
import { Button } from "../components/button.ts";
import { confirm } from "../components/dialog.ts";
import { modelAddress } from "../shell/addresses.ts";
import { useStore } from "../shell/store.ts";
import { folderKeyTitle } from "./names.ts";
import { MoveButton } from "./panels.ts";

/** For these, the server's message says no more than the group's heading and advice. */
const SELF_EVIDENT = ["web_page", "lfs_pointer", "hash_mismatch", "wrong_folder", "offline", "replaced"];

function AcceptButton({ path }: { path: string }): VNode {
  const store = useStore(), action = store.t("health.accept");
  const accept = async (): Promise<void> => {
    if (!await confirm(store, { title: action, message: store.t("health.accept_confirm"), action })) return;
    await store.api.post("library-health/accept", { file_path: path });
  };
  return html`<${Button} onClick=${accept}>${action}<//>`;
}

function Finding({ code, path, message, model, move_to, belongs_in }: HealthFinding): VNode {
  const store = useStore();
  const detail = belongs_in
    ? store.t("identify.belongs_in", { kind: folderKeyTitle(store, belongs_in) })
    : !SELF_EVIDENT.includes(code) && message;
  return html`
    <li class="finding">
      <div class="grow">
        ${model && html`<a href=${modelAddress(model.kind, model.id)}><bdi>${model.name}</bdi></a>`}
        <p class="small muted path">${path}</p>
        ${detail && html`<p class="small"><bdi>${detail}</bdi></p>`}
      </div>
      ${belongs_in && html`<${MoveButton} kind=${model!.kind} path=${path} moveTo=${move_to} />`}
      ${code === "hash_mismatch" && html`<${AcceptButton} path=${path} />`}
    </li>
  `;
}

/** The files that have the same thing wrong with them, under what to do about it. */
export function FindingGroup({ code, findings }: { code: string; findings: HealthFinding[] }): VNode {
  const { t, format } = useStore();
  const key = `health.code.${code}`;
  const tone = findings[0]!.severity === "error" ? "danger" : "warning";
  return html`
    <section class="panel findings">
      <h2 class="row">${t(key)} <${Badge} tone=${tone} children=${format.number(findings.length)} /></h2>
      <p class="muted">${t(`${key}.advice`)}</p>
      <ul>${findings.map((finding, index) => html`<${Finding} key=${finding.path + index} ...${finding} />`)}</ul>
    </section>
  `;
}
