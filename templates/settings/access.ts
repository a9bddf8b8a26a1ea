import { html } from "htm/preact";
import { Copy, KeyRound } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ACCESS_LISTS } from "../../src/config/access_lists.ts";
import type { TokenStatus } from "../../src/http/routes/access_token.ts";
import { Button } from "../components/button.ts";
import { confirm } from "../components/dialog.ts";
import { Notice } from "../components/states.ts";
import type { SettingsSection } from "../shell/extension.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { ListSetting, SettingRow } from "./rows.ts";

function NewToken({ token }: { token: string }): VNode {
  const { t, copy } = useStore();
  const content = html`
    <p role="status">${t("settings.token.once")}</p>
    <div class="row">
      <code class="path new-token">${token}</code>
      <${Button} icon=${Copy} onClick=${() => copy(token)} children=${t("common.copy")} />
    </div>
  `;
  return html`<${Notice} icon=${KeyRound}>${content}<//>`;
}

function TokenRow(): VNode {
  const store = useStore(), { t, api } = store;
  const { data, error } = useQuery<TokenStatus>("access-token", {}, { preload: true });
  const [token, setToken] = useState("");
  const action = t("settings.token.renew");
  const renew = async (): Promise<void> => {
    if (!await confirm(store, { title: action, message: t("settings.token.confirm"), action, danger: true })) return;
    setToken((await api.post<{ token: string }>("access-token/renew")).token);
  };
  const hint = t(data?.from_environment ? "settings.token.from_environment" : "settings.token.hint");
  const button = data?.from_environment === false && html`<${Button} icon=${KeyRound} onClick=${renew}>${action}<//>`;
  return html`
    <${SettingRow} label=${t("login.token")} hint=${hint} error=${error?.message} children=${button} />
    ${token && html`<${NewToken} token=${token} />`}
  `;
}

function Access(): VNode {
  const lists = ACCESS_LISTS.map(({ name, example, accepts }) =>
    html`<${ListSetting} name=${name} placeholder=${example} accepts=${accepts} />`
  );
  return html`<${TokenRow} />${lists}`;
}

export const ACCESS: SettingsSection = {
  id: "access",
  title: "settings.access",
  keywords: ["login.token", "settings.token.hint", ...ACCESS_LISTS.map(({ name }) => `setting.${name}`)],
  view: Access,
};
