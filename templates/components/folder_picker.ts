import { html } from "htm/preact";
import { ArrowUp, ChevronRight, Folder, FolderCheck, HardDrive } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { FolderListing } from "../../src/config/browse.ts";
import type { Closable } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { type Store, useStore } from "../shell/store.ts";
import { IconButton } from "./button.ts";
import { Dialog } from "./dialog.ts";
import { TextInput } from "./fields.ts";
import { Loaded, Notice } from "./states.ts";

type Listing = FolderListing & { would_add: Record<string, string[]> };

export interface FolderRequest {
  title: string;
  /** The label of the button that chooses. */
  action?: string;
  start?: string;
  /** Shows which model folders the chosen one stands for. */
  forModels?: boolean;
  /** Runs before the dialog closes. If it throws, the dialog stays open with the reason. */
  run?(path: string): unknown;
}

/** Windows' "Copy as path" puts quotes round it. */
function unquoted(path: string): string {
  return path.trim().replace(/^"(.*)"$/, "$1");
}

function FolderPicker({ title, action, start = "", forModels, run, close }: FolderRequest & Closable<string>): VNode {
  const { t } = useStore();
  const [path, setPath] = useState(start);
  const [typed, setTyped] = useState(start);
  const listing = useQuery<Listing>("folders/browse", { path: path || undefined });
  const visit = (next: string): void => {
    setPath(next);
    setTyped(next);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== "Enter" || unquoted(typed) === path) return;
    event.preventDefault();
    visit(unquoted(typed));
  };
  const choose = async (): Promise<void> => {
    await run?.(unquoted(typed));
    close(unquoted(typed));
  };
  const found = Object.entries(listing.data?.would_add ?? {}).filter(([, paths]) => paths.length > 0);

  const row = (folder: Listing["folders"][number]): VNode =>
    html`
      <li key=${folder.path}>
        <button type="button" class="list-row" onClick=${() => visit(folder.path)}>
          <${listing.data?.path ? Folder : HardDrive} size=${16} />
          <bdi class="truncate grow">${folder.name}</bdi>
          <${ChevronRight} size=${14} class="flip" />
        </button>
      </li>
    `;
  const folders = ({ folders }: Listing): VNode =>
    folders.length > 0 ? html`<ul>${folders.map(row)}</ul>` : html`<p class="state muted">${t("picker.empty")}</p>`;
  const goUp = (): void => visit(listing.data?.parent ?? "");
  const field = { "aria-label": t("picker.path"), placeholder: t("picker.path_hint"), onKeyDown };
  const submit = { label: action ?? t("picker.choose"), disabled: !typed.trim(), run: choose };
  return html`
    <${Dialog} title=${title} close=${close} submit=${submit}>
      <div class="row nowrap">
        <${IconButton} icon=${ArrowUp} label=${t("picker.up")} disabled=${!path} onClick=${goUp} />
        <${TextInput} class="grow" dir="ltr" autofocus value=${typed} onValue=${setTyped} ...${field} />
      </div>
      <div class="picker-list scroll">
        <${Loaded} query=${listing}>${folders}<//></div>
      ${forModels && found.length > 0 && html`
        <${Notice} icon=${FolderCheck}>${t("picker.would_add", { kinds: found.map(([key]) => key).join(", ") })}<//>
      `}
    <//>
  `;
}

/** Lets the user choose a folder of the server's machine. */
export function pickFolder({ layers }: Store, request: FolderRequest): Promise<string | undefined> {
  return layers.open<string, FolderRequest>(FolderPicker, request);
}
