/** The LORAS widget, and its tie to the text above it. */
import { signal } from "@preact/signals";
import { html } from "htm/preact";
import { architectureTitle, fits } from "../../../src/formats/identify/architectures.ts";
import { libraryName, modelFileFor, widgetOf } from "../graph.ts";
import { chainCallback, type GraphNode } from "../host.ts";
import { addPanel, type Panel } from "../panel.ts";
import { latestOnly, type Session } from "../session.ts";
import { applyLoraValuesToText, type LoraRow, mergeLoras, rowsOf } from "../values/lora_rows.ts";
import { type Findings, LoraList } from "../views/lora_list.ts";

const ROW_HEIGHT = 28;
const ROWS_WITHOUT_SCROLLING = 12;

async function findingsFor(session: Session, node: GraphNode, names: string[]): Promise<Findings> {
  const file = names.length > 0 && modelFileFor(node);
  try {
    const [loras, [base]] = await Promise.all([
      session.resolve("loras", names),
      session.resolve("checkpoints", file ? [file] : []),
    ]);
    const entries = loras.map(({ model, reason }, i) => {
      const misfit = model && base?.model && fits(model, base.model) === false &&
        session.t("comfy.misfit", { lora: architectureTitle(model), model: architectureTitle(base.model) });
      return [names[i]!, { model, warning: reason ?? (misfit || undefined) }] as const;
    });
    return { byName: new Map(entries) };
  } catch (error) {
    return { byName: new Map(), error: session.explain(error) };
  }
}

export function addLoraList(session: Session, node: GraphNode, name: string): Panel<LoraRow[]> {
  const findings = signal<Findings>({ byName: new Map() });
  const panel = addPanel(session, node, name, {
    read: rowsOf,
    height: ({ length }) => ROW_HEIGHT * (1 + Math.min(Math.max(length, 1), ROWS_WITHOUT_SCROLLING)) + 4,
    grows: true,
    view: ({ value, edit }) =>
      html`
        <${LoraList} rows=${value.value} findings=${findings.value} onRows=${edit}
          isDrawn=${libraryName(node.constructor.nodeData.name) === "Lora Randomizer"} />
      `,
  });
  // Or a click on a name would make ComfyUI load the LoRAs and sample again.
  panel.widget.serializeValue = () => panel.value.peek().map((row) => ({ ...row, selected: false }));
  const latest = latestOnly();
  session.follow(node, () => {
    const names = panel.value.peek().map((row) => row.name);
    return latest(findingsFor(session, node, names), (found) => findings.value = found);
  });
  return panel;
}

/** An edit of either one is carried over to the other. */
export function tieListToText(session: Session, node: GraphNode): void {
  const text = widgetOf(node, "text")!, list = widgetOf(node, "loras")!;
  let before = "", isCarrying = false;
  const carry = (work: () => void) => (): void => {
    if (isCarrying) return;
    isCarrying = true;
    if (!session.restoring.has(node)) work();
    before = String(text.value);
    isCarrying = false;
  };
  const toList = carry(() => list.value = mergeLoras(String(text.value), list.value, before));
  chainCallback(text, "callback", toList);
  chainCallback(list, "callback", carry(() => text.value = applyLoraValuesToText(String(text.value), list.value)));
  chainCallback(node, "configure", () => {
    before = String(text.value);
    toList();
  });
}
