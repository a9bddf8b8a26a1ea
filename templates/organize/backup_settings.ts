import { html } from "htm/preact";
import { Archive, Download, Upload } from "lucide-preact";
import type { VNode } from "preact";
import type { BackupStatus, RestoreReply } from "../../src/http/routes/organize/backups.ts";
import { Button } from "../components/button.ts";
import { confirm } from "../components/dialog.ts";
import { chooseFiles } from "../components/files.ts";
import { Loaded } from "../components/states.ts";
import { NumberSetting, SettingRow, SwitchSetting } from "../settings/rows.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { saveReply } from "./requests.ts";

export function BackupSettings(): VNode {
  const store = useStore(), { t, api, format, toast } = store;
  const status = useQuery<BackupStatus>("backup/status");
  const restore = async (path: string, body: object): Promise<void> => {
    const question = { title: t("backup.restore_title"), message: t("backup.confirm"), action: t("trash.restore") };
    if (!await confirm(store, question)) return;
    toast(t("backup.restored", { count: (await api.post<RestoreReply>(path, body)).restored_notes }));
    await status.reload();
  };
  const restoreFile = async (): Promise<void> => {
    const [file] = await chooseFiles(".zip");
    if (file) await restore("backup/import", file);
  };
  const takeSnapshot = (): Promise<void> => api.post("backup/snapshot").then(status.reload);

  const line = ({ name, type, created_at, size }: BackupStatus["snapshots"][number]): VNode =>
    html`
      <li key=${name} class="settings-item" title=${name}>
        <${Archive} size=${16} />
        <span>${format.dateTime(created_at * 1000)}</span>
        <span class="grow small muted">${`${t(`backup.type.${type}`)} · ${format.bytes(size)}`}</span>
        <${Button} onClick=${() => restore("backup/restore", { name })} children=${t("trash.restore")} />
      </li>
    `;
  const list = ({ snapshots }: BackupStatus): VNode =>
    html`<ul>${
      snapshots.length > 0 ? snapshots.map(line) : html`<li class="settings-item muted">${t("backup.none")}</li>`
    }</ul>`;
  const transfer = html`
    <${Button} icon=${Download} onClick=${() => saveReply(store, "backup/export")} children=${t("backup.export")} />
    <${Button} icon=${Upload} onClick=${restoreFile} children=${t("backup.import")} />
  `;
  // The marks keep the path in order in a right-to-left line.
  const folder = status.data && `\u2066${status.data.status.folder}\u2069`;
  const snapshot = html`<${Button} icon=${Archive} onClick=${takeSnapshot}>${t("backup.snapshot")}<//>`;
  return html`
    <${SettingRow} label=${t("backup.file")} hint=${t("backup.file_hint")} children=${transfer} />
    <${SwitchSetting} name="backup_auto_enabled" />
    <${NumberSetting} name="backup_retention_count" min=${1} max=${1000} />
    <${SettingRow} label=${t("backup.snapshots")} hint=${folder} children=${snapshot} />
    <${Loaded} query=${status} children=${list} />
  `;
}
