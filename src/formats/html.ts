import xss from "xss";

/** Reduces HTML from a remote site or a side file to formatting and links. */
export function sanitizeHtml(html: string): string {
  return xss(html, { stripIgnoreTag: true, stripIgnoreTagBody: ["script", "style", "iframe", "object", "svg"] });
}
