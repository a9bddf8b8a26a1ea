import { html } from "htm/preact";
import type { VNode } from "preact";
import { Button } from "../components/button.ts";
import { Dialog } from "../components/dialog.ts";
import type { Closable } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

/** A node of a workflow that is open in ComfyUI. */
export interface OpenNode {
  node_id: string | number;
  graph_id?: string;
  graph_name?: string;
  title?: string;
  mode?: number;
  capabilities?: {
    supports_lora?: boolean;
    has_text_widget?: boolean;
    text_widget_connected?: boolean;
    widget_names?: string[];
  };
}

export function NodeDialog({ nodes, close }: { nodes: OpenNode[] } & Closable<OpenNode[]>): VNode {
  const { t } = useStore();
  const footer = html`<${Button} onClick=${() => close(nodes)}>${t("comfy.every_node")}<//>`;
  return html`
    <${Dialog} title=${t("comfy.choose_node")} size="small" close=${close} footer=${footer}>
      <div class="node-choices">
        ${nodes.map((node, index) =>
          html`
            <${Button} autofocus=${index === 0} onClick=${() => close([node])}>
              <bdi class="grow truncate">${node.title}</bdi>
              <bdi class="muted small truncate">${node.graph_name} #${node.node_id}</bdi>
              <//>
          `
        )}
      </div>
      <//>
  `;
}
