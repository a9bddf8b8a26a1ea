import { html } from "htm/preact";
import type { VNode } from "preact";
import type { SettingsSection } from "../shell/extension.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { NumberSetting, SettingRow, SwitchSetting } from "./rows.ts";

function Hashing(): VNode {
  const { t, format } = useStore();
  const { data, error } = useQuery<{ pending_files: number; pending_bytes: number }>("hashing", {}, {
    preload: true,
    refreshOn: ["job", "models_changed"],
  });
  const left = data &&
    t("settings.hashing.left", { count: data.pending_files, size: format.bytes(data.pending_bytes) });
  const row = { label: t("settings.hashing.state"), hint: t("settings.hashing.hint"), error: error?.message };
  return html`
    <${SettingRow} ...${row} children=${left} />
    <${SwitchSetting} name="hash_paused" />
    <${NumberSetting} name="hash_workers" min=${0} max=${256} />
    <${NumberSetting} name="hash_limit_mb_per_second" min=${0} max=${1_000_000} />
  `;
}

export const HASHING: SettingsSection = {
  id: "hashing",
  title: "settings.hashing",
  keywords: [
    "settings.hashing.hint",
    "setting.hash_paused",
    "setting.hash_workers",
    "setting.hash_limit_mb_per_second",
  ],
  view: Hashing,
};
