import type { App } from "../../app.ts";
import { LOGIN_PATH } from "../guards/guards.ts";
import { messagesOf } from "./messages.ts";

export async function loginPage(
  { settings, host }: App,
  form: { next: string; wrongToken: boolean },
): Promise<Response> {
  const { renderLogin } = await import("../../../templates/login.ts");
  const { language } = settings.values;
  const markup = renderLogin({
    ...form,
    action: LOGIN_PATH,
    language,
    messages: await messagesOf(host.assets, language),
  });
  return new Response(markup, { status: 401, headers: { "Content-Type": "text/html; charset=utf-8" } });
}
