import { html } from "htm/preact";
import type { GraphNode } from "../host.ts";
import { addPanel, type Panel } from "../panel.ts";
import type { Session } from "../session.ts";
import { CompletingText } from "../views/completing_text.ts";

const HEIGHTS = { list: 64, prompt: 90 };

export function addText(session: Session, node: GraphNode, name: string, field: "list" | "prompt"): Panel<string> {
  return addPanel(session, node, name, {
    read: (saved) => typeof saved === "string" ? saved : "",
    height: () => HEIGHTS[field],
    grows: field === "prompt",
    view: ({ value, widget }) =>
      html`<${CompletingText} field=${field} value=${value.value} onValue=${(text: string) => widget.value = text} />`,
  });
}
