/** Gives each node what ComfyUI cannot make from its Python declaration. */
import { libraryName, widgetOf } from "../graph.ts";
import { chainCallback, comfyPage, type Extension, type GraphNode, type NodeDefinition } from "../host.ts";
import type { Session } from "../session.ts";
import { namedValues, TEXT_MARKER } from "../values/layouts.ts";
import { addCycler } from "./cycler.ts";
import { addLoraInfo, addMetadataDisplay } from "./info.ts";
import { addLoraList, tieListToText } from "./lora_list.ts";
import { addPool } from "./pool.ts";
import { addRandomizer } from "./randomizer.ts";
import { growInputs, narrowModels } from "./sockets.ts";
import { addText } from "./text.ts";
import { addToggles } from "./toggles.ts";

export function widgetTypes(session: Session): ReturnType<Required<Extension>["getCustomWidgets"]> {
  return {
    LORAS: (node, name) => addLoraList(session, node, name),
    AUTOCOMPLETE_TEXT_LORAS: (node, name) => addText(session, node, name, "list"),
    AUTOCOMPLETE_TEXT_PROMPT: (node, name) => addText(session, node, name, "prompt"),
    LORA_POOL_CONFIG: (node, name) => addPool(session, node, name),
    RANDOMIZER_CONFIG: (node, name) => addRandomizer(session, node, name),
    CYCLER_CONFIG: (node, name) => addCycler(session, node, name),
  };
}

/** `%Node.widget%` and `%date:…%`, as in core Save Image. */
function fillFileName({ app }: Session, node: GraphNode): void {
  const prefix = widgetOf(node, "filename_prefix")!;
  prefix.serializeValue = () => comfyPage().utils.applyTextReplacements(app, String(prefix.value));
}

const EXTRAS: Record<string, (session: Session, node: GraphNode) => void> = {
  "TriggerWord Toggle": addToggles,
  "Lora Info": addLoraInfo,
  "Debug Metadata": addMetadataDisplay,
  "Save Image": fillFileName,
  "Lora Stack Combiner": (session, node) => growInputs(session, node, "lora_stack", "LORA_STACK", 2),
  "Prompt": (session, node) => growInputs(session, node, "trigger_words", "STRING", 1),
  "Checkpoint Loader": (session, node) => narrowModels(session, node, "ckpt_name", "checkpoint"),
  "Unet Loader": (session, node) => narrowModels(session, node, "unet_name", "diffusion_model"),
};

function restoreByName(session: Session, prototype: GraphNode, name: string): void {
  const { configure } = prototype;
  prototype.configure = function (this: GraphNode, saved): void {
    const named = namedValues(name, saved);
    const widgets = this.widgets?.filter(({ serialize }) => serialize !== false) ?? [];
    const widgets_values = widgets.map((widget) => named?.[widget.name] ?? widget.value);
    session.restoring.add(this);
    try {
      configure.call(this, named ? Object.assign(saved, { widgets_values }) : saved);
      // The front end drops values when their number looks like that of an older layout of its own.
      if (named) widgets.forEach((widget, i) => widget.value = widgets_values[i]);
    } finally {
      session.restoring.delete(this);
    }
  };
}

/** Upstream keeps a marker before its text. With it, what we save opens there too. */
function saveWithMarker(prototype: GraphNode): void {
  chainCallback(prototype, "onSerialize", function (saved) {
    const names = this.widgets!.filter(({ serialize }) => serialize !== false).map(({ name }) => name);
    const at = names.indexOf("text");
    if (!Array.isArray(saved.widgets_values)) return;
    saved.widgets_values = saved.widgets_values.toSpliced(at, 0, TEXT_MARKER.value);
    saved.properties = { ...saved.properties, __lm_widget_ids: names.toSpliced(at, 0, TEXT_MARKER.name) };
  });
}

/** LM-Remote's own scripts add the list to its nodes, and look after it. */
export function ownsList({ input }: NodeDefinition): boolean {
  const declared = { ...input?.required, ...input?.optional };
  return "text" in declared && "loras" in declared;
}

export function extendNode(session: Session, prototype: GraphNode, definition: NodeDefinition): void {
  const name = libraryName(definition.name);
  if (!name) return;
  restoreByName(session, prototype, name);
  if (definition.input?.required?.text && !definition.name.includes("(Remote")) saveWithMarker(prototype);
  chainCallback(prototype, "onConnectionsChange", session.refresh);
  chainCallback(
    prototype,
    "onExecuted",
    ({ warnings = [] }) => warnings.forEach((text) => session.toast("warn", String(text))),
  );
  chainCallback(prototype, "onNodeCreated", function () {
    if (ownsList(definition)) tieListToText(session, this);
    if (!EXTRAS[name]) return;
    EXTRAS[name](session, this);
    const [width, height] = this.computeSize();
    this.setSize([Math.max(width, this.size[0], 320), Math.max(height, this.size[1])]);
  });
}
