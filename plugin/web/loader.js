/** Brings in the widgets, which the manager serves, and puts its button in the top menu. */
import { app } from "../../scripts/app.js";
import { ACTION_BAR_BUTTON, addButtonToOldMenu } from "./menu_button.js";
import { isOwnNode } from "./own_node.js";

/** ComfyUI's page waits for this script, so it does not wait long for a manager that is still starting. */
const PATIENCE_MS = 20_000;
const WIDGET_TYPES = [
  "LORAS",
  "AUTOCOMPLETE_TEXT_LORAS",
  "AUTOCOMPLETE_TEXT_PROMPT",
  "LORA_POOL_CONFIG",
  "RANDOMIZER_CONFIG",
  "CYCLER_CONFIG",
];

/** @returns {Promise<{ error?: string, stood_down?: boolean }>} */
async function loadWidgets() {
  try {
    const status = await (await fetch("/lora-manager/status", { signal: AbortSignal.timeout(PATIENCE_MS) })).json();
    if (!status.error) await import("/loras_static/comfyui/main.js");
    return status;
  } catch (error) {
    const cause = error.name === "TimeoutError" ? "is still starting" : `could not load its widgets (${error.message})`;
    return { error: `lora-manager ${cause}. Reload this page in a moment.` };
  }
}

/** Without its widgets a node would lose its values at the next save, so they are kept as they were loaded. */
function keepSavedValues({ prototype }) {
  const { configure, onSerialize } = prototype;
  prototype.configure = function (saved) {
    this.keptValues = saved.widgets_values && JSON.parse(JSON.stringify(saved.widgets_values));
    return configure.call(this, saved);
  };
  prototype.onSerialize = function (saved) {
    onSerialize?.call(this, saved);
    if (!this.keptValues) return;
    saved.widgets_values = this.keptValues;
    delete saved.widgets_values_named;
  };
}

/** It also stops a run, which would go ahead without the node's LoRAs. */
function addAbsentWidget(node, name) {
  const widget = node.addWidget("button", name, null, () => location.reload());
  widget.serializeValue = () => {
    throw new Error(error);
  };
  return { widget };
}

const { error, stood_down } = await loadWidgets();
const isLibraryNode = (definition) => isOwnNode(definition) && definition.name.endsWith("LoraManager)");

app.registerExtension({
  name: "lora-manager.loader",
  actionBarButtons: stood_down ? [] : [ACTION_BAR_BUTTON],
  getCustomWidgets: () =>
    Object.fromEntries(error && !stood_down ? WIDGET_TYPES.map((type) => [type, addAbsentWidget]) : []),
  beforeRegisterNodeDef(type, definition) {
    if (error && isLibraryNode(definition)) keepSavedValues(type);
  },
  nodeCreated(node) {
    // The default would load another model on every run, and older front ends take a declared "fixed" for a name.
    const control = node.widgets?.find(({ name }) => name === "control_after_generate");
    if (control && isLibraryNode(node.constructor.nodeData)) control.value = "fixed";
  },
  setup() {
    if (!stood_down) addButtonToOldMenu(app);
    if (error) app.extensionManager.toast.add({ severity: "error", summary: "LoRA Manager", detail: error });
  },
});
