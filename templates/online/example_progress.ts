import { html } from "htm/preact";
import { Pause, Play, X } from "lucide-preact";
import type { VNode } from "preact";
import type { ExampleStatusReply } from "../../src/http/routes/online/example_downloads.ts";
import { Button } from "../components/button.ts";
import { Progress } from "../components/states.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { Facts } from "./facts.ts";

/** How far saving example images is, or how it last ended. Nothing if it has not run. */
export function ExampleProgress(): VNode | null {
  const { t, api, format } = useStore();
  const { data } = useQuery<ExampleStatusReply>("example-images-status", {}, {
    refreshOn: ["example_images_progress"],
  });
  if (!data || data.status.status === "idle") return null;
  const { status, completed, total, current_model, last_error } = data.status;
  const button = (action: string, label: string, icon: typeof X): VNode =>
    html`<${Button} icon=${icon} onClick=${() => api.post(`${action}-example-images`)}>${t(label)}<//>`;
  const isGoing = status === "running" || status === "paused", title = t("online.settings.examples");
  const facts = [
    t(`downloads.state.${
      { running: "downloading", stopped: "canceled", error: "failed" }[status as string] ?? status
    }`),
    t("jobs.progress", { done: format.number(completed), total: format.number(total) }),
    current_model,
  ];
  return html`
    <section class="panel stack example-progress" aria-label=${title}>
      <div class="row">
        <h3 class="downloads-title">${title}</h3>
        ${status === "running" && button("pause", "downloads.pause", Pause)}
        ${status === "paused" && button("resume", "downloads.resume", Play)}
        ${isGoing && button("stop", "downloads.cancel", X)}
      </div>
      ${isGoing && html`<${Progress} label=${title} done=${completed} total=${total} />`}
      <${Facts} facts=${facts} />
      ${last_error && html`<p class="field-error" dir="auto">${last_error}</p>`}
    </section>
  `;
}
