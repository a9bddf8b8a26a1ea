import { html } from "htm/preact";
import { renderDocument } from "./document.ts";
import { translator } from "./shell/i18n.ts";

export interface LoginState {
  language: string;
  messages: Record<string, string>;
  action: string;
  next: string;
  wrongToken: boolean;
}

/** A plain form, which needs no script. */
export function renderLogin({ language, messages, action, next, wrongToken }: LoginState): string {
  const t = translator(language, messages);
  const body = html`
    <main class="login">
      <form method="post" action=${action} class="stack">
        <img src="/loras_static/images/icon.svg" alt="" width="44" height="44" />
        <h1>LoRA Manager</h1>
        <label class="field">
          <span class="field-label">${t("login.token")}</span>
          <input type="password" name="token" required autofocus autocomplete="current-password" />
        </label>
        ${wrongToken && html`<p role="alert" class="field-error">${t("login.wrong")}</p>`}
        <input type="hidden" name="next" value=${next} />
        <button class="button primary">${t("login.submit")}</button>
        <p class="muted">${t("login.hint")}</p>
        <code dir="ltr">lora-manager token</code>
      </form>
    </main>
  `;
  return renderDocument({ language, theme: "system", title: `${t("login.submit")} · LoRA Manager`, body });
}
