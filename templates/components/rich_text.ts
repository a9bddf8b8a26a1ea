/** Formatted text from elsewhere. It is rebuilt from a short list of elements, so nothing in it can run or load. */
import { type ComponentChildren, h, type VNode } from "preact";
import { useMemo } from "preact/hooks";
import { useStore } from "../shell/store.ts";

const KEPT = new Set(
  ("p div br hr b strong i em u s del sub sup code pre blockquote ul ol li h3 h4 " +
    "table thead tbody tr th td").split(" "),
);
/** A description's own headings stay below the page's. */
const RENAMED: Record<string, string> = { h1: "h3", h2: "h3", h5: "h4", h6: "h4" };

export function isWebAddress(text: string): boolean {
  return /^https?:\/\//i.test(text);
}

function parse(markup: string): HTMLElement {
  return new DOMParser().parseFromString(markup, "text/html").body;
}

function rebuild(node: Node, pictureLabel: string): ComponentChildren {
  if (!(node instanceof Element)) return node.nodeType === Node.TEXT_NODE ? node.textContent : null;
  const name = RENAMED[node.localName] ?? node.localName;
  const children = [...node.childNodes].map((child) => rebuild(child, pictureLabel));
  const href = node.getAttribute(name === "img" ? "src" : "href") ?? "";
  const link = { href, target: "_blank", rel: "noopener noreferrer" };
  // Showing a picture would tell its site that the page was opened.
  if (name === "img") return isWebAddress(href) && h("a", { ...link, class: "chip picture-link" }, pictureLabel);
  if (name === "a" && isWebAddress(href) && !node.querySelector("img")) return h("a", link, children);
  return KEPT.has(name) ? h(name, null, ...children) : children;
}

/** The HTML of a `RichText` that the user has edited, with its pictures put back. */
export function markupOf(element: HTMLElement): string {
  const body = parse(element.getHTML());
  for (const link of body.querySelectorAll("a.picture-link")) {
    const picture = body.ownerDocument.createElement("img");
    picture.setAttribute("src", link.getAttribute("href")!);
    link.replaceWith(picture);
  }
  return body.textContent.trim() || body.querySelector("img") ? body.getHTML() : "";
}

/** It needs the browser's parser, so it must not be drawn from a preloaded reply. Other attributes are passed on. */
export function RichText({ markup, ...rest }: { markup: string }): VNode {
  const { t } = useStore();
  const content = useMemo(() => h(() => rebuild(parse(markup), t("common.picture")), null), [markup]);
  const isPlain = !/<[a-z]/i.test(markup);
  return h("div", { class: isPlain ? "prose plain" : "prose", dir: "auto", ...rest }, content) as VNode;
}
