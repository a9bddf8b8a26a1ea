/** The HTML around a page. Only the server loads this. */
import { html } from "htm/preact";
import type { VNode } from "preact";
import { renderToString } from "preact-render-to-string";
import { directionOf } from "./shell/i18n.ts";

export interface DocumentParts {
  language: string;
  theme: string;
  title: string;
  head?: VNode;
  body: VNode;
}

export function renderDocument({ language, theme, title, head, body }: DocumentParts): string {
  return "<!doctype html>" + renderToString(html`
    <html lang=${language} dir=${directionOf(language)} data-theme=${theme}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <link rel="icon" href="/loras_static/images/icon.svg" />
        <link rel="stylesheet" href="/loras_static/styles.css" />
        ${head}
      </head>
      <body>${body}</body>
    </html>
  `);
}
