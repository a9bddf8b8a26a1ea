import { html } from "htm/preact";
import { Copy, FileDown, Undo2 } from "lucide-preact";
import type { VNode } from "preact";
import type { ImportedItem, ImportProgress } from "../../src/http/routes/recipes/batch_import.ts";
import { Badge } from "../components/badge.ts";
import { Button } from "../components/button.ts";
import { Dialog } from "../components/dialog.ts";
import { saveFile } from "../components/files.ts";
import { Loaded, Progress } from "../components/states.ts";
import { undoOperation } from "../organize/undo.ts";
import type { Closable } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";

const ROUTE = "recipes/batch-import/progress";
const COUNTS = ["total", "success", "skipped", "failed"] as const;
const MOST_SHOWN = 200;
const TONES = { failed: "danger", skipped: undefined, success: "success" } as const;

/** A cell that a spreadsheet will not take for a formula. */
function csvCell(text: string): string {
  return `"${text.replace(/^(?=\s*[=+\-@])/, "'").replaceAll('"', '""')}"`;
}

export function ImportReport({ id, close }: Closable & { id: string }): VNode {
  const store = useStore(), { t, api, format, copy, toast } = store;
  const live = useQuery<{ progress: ImportProgress }>(ROUTE, { operation_id: id, items: "none" }, {
    refreshOn: ["batch_import_progress"],
  });
  const progress = live.data?.progress, hasEnded = progress && progress.status !== "running";
  const items = useQuery<{ progress: ImportProgress }>(hasEnded ? ROUTE : undefined, { operation_id: id }).data
    ?.progress.items;

  const reasonOf = ({ skipped_for, error_message, recipe_name }: ImportedItem): string =>
    skipped_for ? t(`import.${skipped_for}`) : error_message ?? recipe_name ?? "";
  const rows = (): string[][] => items!.map((item) => [item.source, t(`import.${item.status}`), reasonOf(item)]);
  const asText = (): string =>
    [COUNTS.map((key) => `${t(`import.${key}`)}: ${progress![key]}`), ...rows()].map((row) => row.join("\t")).join(
      "\n",
    );
  // Excel reads a file without a byte-order mark in the system's code page.
  const asCsv = (): string =>
    "\uFEFF" + [[t("recipes.source"), t("import.outcome"), t("common.details")], ...rows()]
      .map((row) => row.map(csvCell).join(",") + "\r\n").join("");
  const cancel = (): Promise<void> => api.post("recipes/batch-import/cancel", { operation_id: id }).then(live.reload);
  const undo = async (): Promise<void> => {
    const isUndone = await undoOperation(store, progress!.history_id!);
    close();
    if (isUndone) toast(t("common.undone"));
  };

  const ended = (["failed", "skipped", "success"] as const)
    .flatMap((status) => items?.filter((item) => item.status === status).map((item) => ({ ...item, status })) ?? []);
  const body = ({ progress: shown }: { progress: ImportProgress }): VNode =>
    html`
      <p role="status">${t(`import.is_${shown.status}`)}</p>
      <dl class="import-counts">
        ${COUNTS.map((key) =>
          html`
            <div>
              <dt>${t(`import.${key}`)}</dt>
              <dd>${format.number(shown[key])}</dd>
            </div>
          `
        )}
      </dl>
      ${!hasEnded && html`
        <${Progress} label=${t("job.import_recipes")} done=${shown.completed} total=${shown.total} />
        <p class="small muted truncate" dir="ltr">${shown.current_item || "…"}</p>
      `}
      ${ended.length > 0 && html`
        <ul class="picker-list scroll" tabindex="0" aria-label=${t("common.details")}>
          ${ended.slice(0, MOST_SHOWN).map((item) =>
            html`
              <li class="needed">
                <div class="grow">
                  <bdi title=${item.source}>${item.item_type === "url"
                    ? item.source
                    : item.source.split("/").at(-1)}</bdi>
                  <p class="small muted"><bdi>${reasonOf(item)}</bdi></p>
                </div>
                <${Badge} tone=${TONES[item.status]}>${t(`import.${item.status}`)}<//>
              </li>
            `
          )}
        </ul>
      `}
      ${ended.length > MOST_SHOWN &&
        html`<p class="small muted">${t("import.more", { count: ended.length - MOST_SHOWN })}</p>`}
    `;
  const footer = !hasEnded ? html`<${Button} onClick=${cancel}>${t("import.cancel")}<//>` : items && html`
    ${progress.history_id && html`<${Button} variant="quiet" icon=${Undo2} onClick=${undo}>${t("common.undo")}<//>`}
    <span class="grow"></span>
    <${Button} icon=${Copy} onClick=${() => copy(asText())}>${t("common.copy")}<//>
    <${Button} icon=${FileDown} onClick=${() => saveFile(asCsv(), "import.csv")}>${t("import.export")}<//>
    <${Button} variant="primary" onClick=${() => close()}>${t("import.done")}<//>
  `;
  return html`
    <${Dialog} title=${t("import.title")} close=${close} footer=${footer}>
      <${Loaded} query=${live}>${body}<//><//>
  `;
}
