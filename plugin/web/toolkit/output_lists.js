import { app } from "../../../scripts/app.js";
import { applyTextReplacements } from "../../../scripts/utils.js";
import { after, extendNode, tell, widgetOf } from "./host.js";

const ESCAPES = { n: "\n", r: "\r", t: "\t", "\\": "\\" };

/**
 * @param {object} node
 * @param {string} inputName
 * @returns {unknown[] | undefined}
 */
function choicesOf(node, inputName) {
  // The widget knows best: it follows Refresh, and exists on subgraph nodes, which the server has never heard of.
  const widget = widgetOf(node, inputName);
  const shown = widget?.options?.values;
  const { required, optional } = node.constructor.nodeData?.input ?? {};
  const [type, options] = required?.[inputName] ?? optional?.[inputName] ?? [];
  return [typeof shown === "function" ? shown(widget, node) : shown, type, options?.options].find(Array.isArray);
}

/**
 * @param {object} node
 * @param {object} link
 * @returns {void}
 */
function inspectCombo(node, link) {
  const target = node.graph?.getNodeById(link.target_id);
  const input = target?.inputs[link.target_slot];
  if (input?.link !== link.id) return;
  node.connect(node.findOutputSlot("value"), target, link.target_slot);

  const choices = choicesOf(target, input.widget?.name ?? input.name);
  if (!choices) return tell(node, "warn", `${input.name} is not a dropdown, so it has no choices to list.`);
  const separator = widgetOf(node, "separator");
  const between = separator.value.replace(/\\([nrt\\])/g, (_, letter) => ESCAPES[letter]);
  // A file name may well hold a comma or a space, and would then fall apart.
  const isUsable = between && !between.includes("\\") && !choices.some((choice) => String(choice).includes(between));
  if (!isUsable) separator.value = "\\n";
  widgetOf(node, "values").value = choices.join(isUsable ? between : "\n");
  node.setDirtyCanvas(true, true);
}

/**
 * Resolves %date:…% and %Node.widget% when the workflow is queued.
 * @param {object} widget
 * @returns {void}
 */
function searchAndReplace(widget) {
  widget.serializeValue = () => applyTextReplacements(app, widget.value);
}

extendNode("StringOutputList", (node) => {
  after(node, "onConnectionsChange", (_side, _slot, isConnected, link, socket) => {
    // Not at once, because the graph is still in the middle of making this link.
    if (isConnected && link && socket?.name === "inspect_combo") queueMicrotask(() => inspectCombo(node, link));
  });
});

extendNode("FormattedString", (node) => searchAndReplace(widgetOf(node, "fstring")));

extendNode("KSamplerImmediateSave", (node) => searchAndReplace(widgetOf(node, "filename_prefix")));

extendNode("JSONOutputList", (node) => {
  after(node, "onExecuted", ({ obj }) => {
    // Text that was typed stays: it may have been edited since the run was queued.
    const isWired = node.inputs.some(({ name, link }) => ["obj", "json"].includes(name) && link !== null);
    if (isWired && obj?.length) widgetOf(node, "json").value = obj[0];
  });
});
