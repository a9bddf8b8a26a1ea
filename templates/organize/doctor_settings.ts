import { html } from "htm/preact";
import { CircleAlert, CircleCheck, Download, Stethoscope, Wrench } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Diagnostics, RepairReply } from "../../src/http/routes/organize/backups.ts";
import { Button } from "../components/button.ts";
import { SettingRow } from "../settings/rows.ts";
import { useStore } from "../shell/store.ts";
import { saveReply } from "./requests.ts";

type Diagnostic = Diagnostics["diagnostics"][number];

function Finding({ diagnostic, repair }: { diagnostic: Diagnostic; repair(): Promise<void> }): VNode {
  const { t } = useStore(), { id, status, summary, count, details, repairable } = diagnostic;
  const found = count > 0 && html`
    <details>
      <summary class="small">${t("doctor.found", { count })}</summary>
      ${details.map((line) => html`<p class="small path">${line}</p>`)}
      ${count > details.length && html`<p class="small muted">${t("list.more", { count: count - details.length })}</p>`}
    </details>
  `;
  return html`
    <li class=${`settings-item finding ${status}`}>
      <${status === "ok" ? CircleCheck : CircleAlert} size=${16} />
      <div class="grow">
        ${t(`doctor.check.${id}`)}
        ${status !== "ok" && html`<p class="field-hint">${count > 0 ? t(`doctor.advice.${id}`) : summary}</p>`}
        ${found}
      </div>
      ${status === "ok" && html`<span class="small muted">${t("doctor.ok")}</span>`}
      ${repairable && html`<${Button} icon=${Wrench} onClick=${repair}>${t("doctor.repair")}<//>`}
    </li>
  `;
}

/** The checks read the whole library, so they wait to be asked for. */
export function DoctorSettings(): VNode {
  const store = useStore(), { t, api } = store;
  const [diagnostics, setDiagnostics] = useState<Diagnostic[]>([]);
  const check = async (): Promise<void> =>
    setDiagnostics((await api.get<Diagnostics>("doctor/diagnostics")).diagnostics);
  const repair = async (id: string): Promise<void> => {
    const { failures: [failure] } = await api.post<RepairReply>("doctor/repair-cache", { ids: [id] });
    if (failure) throw new Error(failure.error);
    await check();
  };
  const finding = (diagnostic: Diagnostic): VNode =>
    html`<${Finding} key=${diagnostic.id} diagnostic=${diagnostic} repair=${() => repair(diagnostic.id)} />`;
  const run = html`<${Button} icon=${Stethoscope} onClick=${check}>${t("doctor.run")}<//>`;
  const saveBundle = (): Promise<void> => saveReply(store, "doctor/export-bundle");
  const bundle = html`<${Button} icon=${Download} onClick=${saveBundle}>${t("doctor.save_bundle")}<//>`;
  return html`
    <${SettingRow} label=${t("doctor.label")} hint=${t("doctor.hint")} children=${run} />
    ${diagnostics.length > 0 && html`<ul>${diagnostics.map(finding)}</ul>`}
    <${SettingRow} label=${t("doctor.bundle")} hint=${t("doctor.bundle_hint")} children=${bundle} />
  `;
}
