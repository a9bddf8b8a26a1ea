import { html } from "htm/preact";
import { RefreshCw, ScanSearch, ShieldCheck } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Health, HealthFinding, Verified } from "../../src/http/routes/identify/health.ts";
import type { JobState } from "../../src/jobs/job.ts";
import { Button } from "../components/button.ts";
import { PageLayout } from "../components/page.ts";
import { EmptyState, Loaded, Notice, Progress } from "../components/states.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { FindingGroup } from "./findings.ts";

function DeepProgress({ job: { id, done, total, secondsLeft } }: { job: JobState }): VNode {
  const { t, format, api } = useStore();
  const amounts = { done: format.bytes(done), total: format.bytes(total ?? 0) };
  const left = secondsLeft !== null && t("health.time_left", { time: format.duration(secondsLeft) });
  return html`
    <div class="panel stack">
      <div class="row">
        <span class="grow">${[t("health.reading", amounts), left].filter(Boolean).join(" · ")}</span>
        <${Button} onClick=${() => api.post(`jobs/${id}/cancel`)} children=${t("common.cancel")} />
      </div>
      <${Progress} label=${t("job.verify")} done=${done} total=${total} />
    </div>
  `;
}

function Report({ health, unread }: { health: Health; unread: HealthFinding[] }): VNode {
  const { t } = useStore();
  const { checked, misplaced } = health, faulty = health.faulty + unread.length;
  const findings = [...unread, ...health.findings];
  if (findings.length === 0) {
    const state = checked > 0
      ? { title: t("health.fine"), hint: t("health.fine_hint", { count: checked }) }
      : { title: t("empty.no_models"), hint: t("empty.no_folders_hint") };
    return html`<${EmptyState} icon=${ShieldCheck} ...${state} />`;
  }
  const groups = [...Map.groupBy(findings, ({ code }) => code)];
  const isCutShort = new Set(findings.map(({ path }) => path)).size < faulty + misplaced;
  return html`
    <p role="status">${t("health.summary", { checked, faulty, misplaced })}</p>
    ${groups.map(([code, findings]) => html`<${FindingGroup} key=${code} code=${code} findings=${findings} />`)}
    ${isCutShort && html`<${Notice}>${t("health.more")}<//>`}
  `;
}

export function HealthPage(): VNode {
  const { t, api, jobs, toast } = useStore();
  const query = useQuery<Health>("library-health", {}, { preload: true, refreshOn: ["models_changed"] });
  // The index does not keep which files a deep check could not read.
  const [unread, setUnread] = useState<HealthFinding[]>([]);
  const job = jobs.value.find(({ type, status }) => type === "verify" && status === "running");
  const verify = async (deep: boolean): Promise<void> => {
    const { cancelled, compared, checked, findings } = await api.post<Verified>("library-health/verify", { deep });
    setUnread(findings.filter(({ code }) => code === "unchecked"));
    await query.reload();
    if (!cancelled) toast(deep ? t("health.compared", { count: compared }) : t("health.checked", { count: checked }));
  };
  const deep = { icon: ScanSearch, title: t("health.deep_hint"), disabled: Boolean(job), onClick: () => verify(true) };
  const actions = [
    html`<${Button} icon=${RefreshCw} onClick=${() => verify(false)}>${t("health.check")}<//>`,
    html`<${Button} ...${deep}>${t("health.deep")}<//>`,
  ];
  const report = (health: Health): VNode => html`<${Report} health=${health} unread=${unread} />`;
  const content = [job && html`<${DeepProgress} job=${job} />`, html`<${Loaded} query=${query} children=${report} />`];
  return html`<${PageLayout} title=${t("health.title")} hint=${t("health.hint")} actions=${actions}>${content}<//>`;
}
