/** Draws a page on the server. */
import { html } from "htm/preact";
import { renderToString } from "preact-render-to-string";
import { App, documentTitle, pageAt } from "./app.ts";
import { renderDocument } from "./document.ts";
import { type Boot, BOOT_ELEMENT } from "./shell/boot.ts";
import { Store } from "./shell/store.ts";

/** A view may ask for more once it has its first replies. */
const MOST_ROUNDS = 3;
const BOOT_MARK = "boot-state";

/** `ask` answers a GET of the API. After undefined, the browser asks again and shows what went wrong. */
export async function renderPage(
  boot: Boot,
  ask: (address: string) => Promise<unknown>,
): Promise<{ markup: string; found: boolean }> {
  const store = new Store(boot);
  const page = pageAt(store.route.path, store);
  await page?.view?.load(store);

  for (let round = 0; round < MOST_ROUNDS; round++) {
    renderToString(html`<${App} store=${store} />`);
    const unanswered = [...store.wanted].filter((address) => !(address in boot.replies));
    if (unanswered.length === 0) break;
    await Promise.all(unanswered.map(async (address) => boot.replies[address] = await ask(address)));
  }

  const markup = renderDocument({
    language: boot.settings.language,
    theme: boot.preferences.theme,
    title: documentTitle(store),
    head: html`<script type="module" src="/loras_static/main.js"></script>`,
    body: html`
      <div id="app">
        <${App} store=${store} />
      </div>
      <template id=${BOOT_MARK}></template>
    `,
  });
  // Without any "<", nothing in the state can end its element.
  const state = JSON.stringify(boot).replaceAll("<", "\\u003c");
  const script = `<script type="application/json" id="${BOOT_ELEMENT}">${state}</script>`;
  return { markup: markup.replace(`<template id="${BOOT_MARK}"></template>`, () => script), found: page !== undefined };
}
