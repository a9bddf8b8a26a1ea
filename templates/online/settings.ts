/** The sections of the settings page for the outside services. */
import { html } from "htm/preact";
import { Images } from "lucide-preact";
import type { VNode } from "preact";
import { Button } from "../components/button.ts";
import { type ChangeReply, offerUndo } from "../organize/undo.ts";
import {
  ChoiceSetting,
  FolderSetting,
  ListSetting,
  NumberSetting,
  SecretSetting,
  SettingRow,
  SwitchSetting,
  TextSetting,
} from "../settings/rows.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { ExampleProgress } from "./example_progress.ts";

const asItIs = (value: string): string => value;

function KeyCheck(): VNode {
  const { t, api, toast } = useStore();
  const check = async (): Promise<void> => {
    toast(t("online.key_works", { name: (await api.post<{ username: string }>("civitai/check-key")).username }));
  };
  return html`
    <${SettingRow} label=${t("online.check_key")}>
      <${Button} onClick=${check}>${t("online.check")}<//><//>
  `;
}

export function Services(): VNode {
  const { civitai_api_key_set: hasKey, civitai_host: host } = useStore().settings.value;
  const hosts = [...new Set(["civitai.com", "civitai.red", host])];
  return html`
    <${SecretSetting} name="civitai_api_key" />
    ${Boolean(hasKey) && html`<${KeyCheck} />`}
    <${SecretSetting} name="huggingface_token" />
    <${ChoiceSetting} name="civitai_host" values=${hosts} labelOf=${asItIs} />
  `;
}

function Archive(): VNode {
  const { t, format, settings } = useStore();
  const { data, error } = useQuery<{ databasePath: string | null; databaseSize: number }>(
    "metadata-archive-status",
    {},
    {
      preload: true,
      refreshOn: ["settings_changed"],
    },
  );
  const state = data?.databasePath
    ? { hint: `${data.databasePath} (${format.bytes(data.databaseSize)})` }
    : { error: error?.message ?? (data && t("online.archive_absent")) };
  const orders = ["civitai_archive_sqlite", "civitai_sqlite_archive"];
  return html`
    <${SettingRow} label=${t("online.archive")} ...${state} />
    <${FolderSetting} name="metadata_archive_path" />
    ${settings.value.enable_civarchive_api &&
      html`<${ChoiceSetting} name="metadata_provider_order" values=${orders} />`}
  `;
}

export function Metadata(): VNode {
  return html`
    <${SwitchSetting} name="auto_fetch_metadata" />
    <${SwitchSetting} name="enable_civarchive_api" />
    <${SwitchSetting} name="enable_metadata_archive_db" />
    ${useStore().settings.value.enable_metadata_archive_db && html`<${Archive} />`}
    <${ListSetting} name="metadata_refresh_skip_paths" placeholder="private/drafts" />
    <${SwitchSetting} name="hide_early_access_updates" />
    <${SwitchSetting} name="hide_paid_updates" />
  `;
}

export function Downloads(): VNode {
  return html`
    <${NumberSetting} name="download_concurrency" min=${1} max=${16} />
    <${ListSetting} name="download_skip_base_models" placeholder="SD 1.5" />
    <${SwitchSetting} name="skip_previously_downloaded_model_versions" />
  `;
}

export function Examples(): VNode {
  const store = useStore(), { t, api, kinds, settings } = store, mode = settings.value.example_images_open_mode;
  const save = (): unknown => api.post("download-example-images", { model_types: kinds.value.map(({ id }) => id) });
  const tidy = async (): Promise<void> => {
    const reply = await api.post<ChangeReply & { moved_total: number }>("cleanup-example-image-folders");
    offerUndo(store, t("online.tidied", { count: reply.moved_total }), reply);
  };
  return html`
    <${FolderSetting} name="example_images_path" />
    <${SwitchSetting} name="optimize_example_images" />
    <${SwitchSetting} name="auto_download_example_images" />
    <${SettingRow} label=${t("online.save_all_examples")}>
      <${Button} icon=${Images} onClick=${save}>${t("online.save_examples")}<//>
    <//>
    <${ExampleProgress} />
    <${SettingRow} label=${t("online.tidy_examples")} hint=${t("online.tidy_hint")}>
      <${Button} onClick=${tidy}>${t("online.tidy")}<//>
    <//>
    <${ChoiceSetting} name="example_images_open_mode" values=${["system", "clipboard", "uri_template"]} />
    ${mode !== "system" && html`<${TextSetting} name="example_images_local_root" placeholder="Z:/examples" />`}
    ${mode === "uri_template" &&
      html`<${TextSetting} name="example_images_open_uri_template" placeholder="{{file_uri}}" />`}
  `;
}

function Proxy(): VNode {
  const types = [...new Set(["http", "https", "socks5", useStore().settings.value.proxy_type])];
  return html`
    <${ChoiceSetting} name="proxy_type" values=${types} labelOf=${(type: string) => type.toUpperCase()} />
    <${TextSetting} name="proxy_host" placeholder="127.0.0.1" />
    <${TextSetting} name="proxy_port" placeholder="7890" />
    <${TextSetting} name="proxy_username" />
    <${SecretSetting} name="proxy_password" />
  `;
}

export function Network(): VNode {
  return html`
    <${SwitchSetting} name="proxy_enabled" />
    ${useStore().settings.value.proxy_enabled && html`<${Proxy} />`}
    <${ListSetting} name="network_private_hosts" placeholder="nas.local" />
  `;
}
