import { html } from "htm/preact";
import { Activity, CircleAlert, CirclePause, LoaderCircle } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { JobState } from "../../src/jobs/job.ts";
import { IconButton } from "../components/button.ts";
import { useStore } from "../shell/store.ts";

function Spinner({ size }: { size?: number }): VNode {
  return html`<${LoaderCircle} size=${size} class="spin" />`;
}

/** Shows that work goes on, is paused or has failed, and opens the panel. */
export function JobsButton(): VNode {
  const { t, jobs, layers, settings } = useStore();
  const [seen, setSeen] = useState<JobState[]>([]);
  const isRunning = jobs.value.some(({ status }) => status === "running");
  const failed = jobs.value.filter(({ status }) => status === "failed");
  const hasNews = failed.some((job) => !seen.includes(job));
  const open = async (): Promise<void> => {
    setSeen(failed);
    void layers.open((await import("./jobs_panel.ts")).JobsPanel, {});
  };
  const icon = hasNews ? CircleAlert : isRunning ? Spinner : settings.value.hash_paused ? CirclePause : Activity;
  const look = hasNews ? "jobs-failed" : isRunning ? "link" : undefined;
  return html`<${IconButton} icon=${icon} class=${look} label=${t("jobs.title")} onClick=${open} />`;
}
