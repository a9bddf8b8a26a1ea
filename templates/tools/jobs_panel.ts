/** Every running job, with its progress, time left and Cancel, and how the last ones ended. */
import { html } from "htm/preact";
import { Activity, Ban, Check, CircleAlert, Pause, Play, X } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ItemResult, JobState } from "../../src/jobs/job.ts";
import { Button, IconButton } from "../components/button.ts";
import { Dialog } from "../components/dialog.ts";
import { EmptyState, Loaded, Progress } from "../components/states.ts";
import { lastPart } from "../models/text.ts";
import type { Closable } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { type Store, useStore } from "../shell/store.ts";

const ENDED_SHOWN = 8;
const FAILURES_SHOWN = 200;

function titleOf({ boot, kinds, kindTitle }: Store, { type, scope }: JobState): string {
  const title = boot.messages[`job.${type}`] ?? type;
  return kinds.value.some(({ id }) => id === scope) ? `${title} · ${kindTitle(scope)}` : title;
}

function amountOf({ t, format }: Store, { unit, done, total }: JobState): string {
  const amount = (value: number): string => unit === "bytes" ? format.bytes(value) : format.number(value);
  return total ? t("jobs.progress", { done: amount(done), total: amount(total) }) : amount(done);
}

function RunningJob({ job }: { job: JobState }): VNode {
  const store = useStore(), { t, api, format } = store;
  const title = titleOf(store, job);
  const pause = { icon: Pause, label: t("jobs.pause_hashing"), onClick: () => api.post("hashing/pause") };
  const cancel = { icon: X, label: t("jobs.cancel", { title }), onClick: () => api.post(`jobs/${job.id}/cancel`) };
  return html`
    <li class="job">
      <div class="row nowrap">
        <h3 class="grow truncate">${title}</h3>
        ${job.type === "hash" && html`<${IconButton} ...${pause} />`}
        <${IconButton} ...${cancel} />
      </div>
      <${Progress} label=${title} done=${job.done} total=${job.total} />
      <div class="row nowrap small muted">
        <span class="grow truncate">${amountOf(store, job)}</span>
        ${job.secondsLeft !== null && t("jobs.left", { time: format.duration(job.secondsLeft) })}
      </div>
      <p class="job-current small muted truncate" title=${job.current}><bdi>${lastPart(job.current)}</bdi></p>
    </li>
  `;
}

function Failures({ id }: { id: string }): VNode {
  const query = useQuery<{ results: ItemResult[] }>(`jobs/${id}`);
  const failure = ({ item, reason }: ItemResult): VNode =>
    html`<li title=${item}><bdi>${lastPart(item)}</bdi><p class="muted" dir="auto">${reason}</p></li>`;
  const list = ({ results }: { results: ItemResult[] }): VNode => {
    const failures = results.filter(({ outcome }) => outcome === "failed").slice(0, FAILURES_SHOWN);
    return html`<ul class="job-failures small">${failures.map(failure)}</ul>`;
  };
  return html`<${Loaded} query=${query}>${list}<//>`;
}

function EndedJob({ job }: { job: JobState }): VNode {
  const store = useStore(), { t } = store;
  const [open, setOpen] = useState(false);
  const count = job.counts.failed, isBad = job.status === "failed" || count > 0;
  const icon = isBad ? CircleAlert : job.status === "cancelled" ? Ban : Check;
  const toggle = { variant: "quiet", class: "link", "aria-expanded": open, onClick: () => setOpen(!open) };
  return html`
    <li class="job ended">
      <div class="row nowrap">
        <${icon} size=${15} class=${isBad ? "jobs-failed" : "muted"} />
        <span class="grow truncate">${titleOf(store, job)}</span>
        ${count > 0 && html`<${Button} ...${toggle}>${t("jobs.failures", { count })}<//>`}
        <span class="small muted">${t(`jobs.${job.status}`)}</span>
      </div>
      ${job.error && html`<p class="field-error" dir="auto">${job.error}</p>`}
      ${open && html`<${Failures} id=${job.id} />`}
    </li>
  `;
}

function PausedHashing(): VNode {
  const { t, api } = useStore();
  const count = useQuery<{ pending_files: number }>("hashing").data?.pending_files;
  return html`
    <li class="job">
      <div class="row nowrap">
        <h3 class="grow">${t("jobs.hashing_paused")}</h3>
        <${Button} icon=${Play} onClick=${() => api.post("hashing/resume")}>${t("jobs.resume")}<//>
      </div>
      ${count !== undefined && html`<p class="small muted">${t("jobs.waiting", { count })}</p>`}
    </li>
  `;
}

export function JobsPanel({ close }: Closable): VNode {
  const { t, jobs, settings } = useStore();
  const earlier = useQuery<{ jobs: JobState[] }>("jobs");
  const content = (reply: { jobs: JobState[] }): VNode => {
    const ended = reply.jobs.filter(({ status }) => status !== "running");
    const all = [...new Map([...ended, ...jobs.value].map((job) => [job.id, job])).values()];
    const running = all.filter(({ status }) => status === "running"), isPaused = settings.value.hash_paused;
    // A job that found nothing to do is no news.
    const last = all.filter(({ status, done }) => status === "completed" ? done > 0 : status !== "running")
      .slice(-ENDED_SHOWN).reverse();
    if (running.length + last.length === 0 && !isPaused) {
      return html`<${EmptyState} icon=${Activity} title=${t("jobs.none")} hint=${t("jobs.none_hint")} />`;
    }
    return html`
      <ul>
        ${isPaused && html`<${PausedHashing} />`}
        ${running.map((job) => html`<${RunningJob} key=${job.id} job=${job} />`)}
        ${last.map((job) => html`<${EndedJob} key=${job.id} job=${job} />`)}
      </ul>
    `;
  };
  return html`
    <${Dialog} title=${t("jobs.title")} class="jobs" close=${close}>
      <${Loaded} query=${earlier}>${content}<//><//>
  `;
}
