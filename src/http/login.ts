import type { Context, Hono } from "hono";
import { setCookie } from "hono/cookie";
import type { App } from "../app.ts";
import { readForm } from "./body.ts";
import type { HttpEnv } from "./env.ts";
import { isSameSecret, SESSION_COOKIE, sessionValue } from "./guards/caller.ts";
import { LOGIN_PATH } from "./guards/guards.ts";
import { loginPage } from "./pages/login.ts";

const FORM_BYTES = 16 * 1024;
const SESSION_SECONDS = 365 * 24 * 60 * 60;

/** Only a page of this server, so that the form cannot be used to send someone elsewhere. */
function safeDestination(next: unknown): string {
  return typeof next === "string" && /^\/[a-z][\x21-\x7e]*$/.test(next) ? next : "/loras";
}

export function startSession(c: Context<HttpEnv>, token: string): void {
  const secure = c.var.caller.origin?.startsWith("https:") ?? false;
  setCookie(c, SESSION_COOKIE, sessionValue(token), {
    httpOnly: true,
    sameSite: "Lax",
    secure,
    maxAge: SESSION_SECONDS,
  });
}

export function serveLogin(http: Hono<HttpEnv>, app: App): void {
  http.get(LOGIN_PATH, (c) => loginPage(app, { next: safeDestination(c.req.query("next")), wrongToken: false }));

  http.post(LOGIN_PATH, async (c) => {
    const form = await readForm(c.req.raw, FORM_BYTES);
    const next = safeDestination(form.get("next"));
    const token = await app.token.value();
    if (!isSameSecret(String(form.get("token")).trim(), token)) return loginPage(app, { next, wrongToken: true });
    startSession(c, token);
    return c.redirect(next, 303);
  });
}
