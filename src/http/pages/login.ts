import { html } from "htm/preact";
import { renderToString } from "preact-render-to-string";
import type { App } from "../../app.ts";
import { LOGIN_PATH } from "../guards/guards.ts";

export function loginPage(_app: App, { next, wrongToken }: { next: string; wrongToken: boolean }): Response {
  const page = html`
    <main>
      <form method="post" action=${LOGIN_PATH}>
        ${wrongToken && html`<p role="alert">That is not the token.</p>`}
        <label>Access token <input type="password" name="token" /></label>
        <input type="hidden" name="next" value=${next} />
        <button>Log in</button>
      </form>
    </main>
  `;
  const headers = { "Content-Type": "text/html; charset=utf-8" };
  return new Response(`<!doctype html>${renderToString(page)}`, { status: 401, headers });
}
