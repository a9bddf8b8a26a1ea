import { api } from "../../../scripts/api.js";
import { app } from "../../../scripts/app.js";
import { addButton, after, extendNode, fillInsertedWidget, fitHeight, setHidden, tell, widgetOf } from "./host.js";

const PASSTHROUGH = "JDL_DependencyPassthrough";
const WHOLE_NUMBER = { step: 10, step2: 1, precision: 0, serialize: false };

/** For each of the saver's settings, the formats that use it. */
const FORMAT_SETTINGS = {
  webp_lossless: /^webp$/,
  webp_quality: /^webp$/,
  webp_method: /^webp$/,
  video_fps: /^(?!png$|webp$)/,
  video_crf: /^(?!nvenc).*(mp4|webm)$/,
  video_pixel_format: /(mp4|webm|mkv)$/,
  video_bitrate: /^nvenc/,
  prores_profile: /^prores/,
  gif_dither: /^gif$/,
};

/**
 * Wires each passthrough's wait_for to the one before it.
 * @param {object} graph
 * @returns {void}
 */
function chainPassthroughs(graph) {
  const orderOf = (node) => widgetOf(node, "order").value;
  const chain = graph.findNodesByType(PASSTHROUGH).toSorted((a, b) => orderOf(a) - orderOf(b) || a.id - b.id);
  chain.forEach((node, index) => {
    const slot = node.findInputSlot("wait_for");
    const [wanted, wired] = [chain[index - 1], node.getInputNode(slot) ?? undefined];
    if (wired === wanted) return;
    if (wanted) wanted.connect(0, node, slot);
    else if (wired.type === PASSTHROUGH) node.disconnectInput(slot);
  });
}

extendNode(PASSTHROUGH, (node) => {
  // Later, when the node has been configured, or has left the graph.
  const rechain = () => {
    const { graph } = node;
    if (graph) queueMicrotask(() => chainPassthroughs(graph));
  };
  node.addWidget("number", "order", 1, rechain, { min: 1, max: 99, ...WHOLE_NUMBER });
  after(node, "onAdded", rechain);
  after(node, "onRemoved", rechain);
});

extendNode("JDL_PreviewToLoad", (node) => {
  let savedName;
  after(node, "onExecuted", (output) => savedName = output.input_filename?.at(-1));
  const saved = () => {
    const name = savedName ?? app.nodeOutputs[node.id]?.input_filename?.at(-1);
    if (!name) throw new Error("Run the workflow first, so that there is an image to send.");
    return name;
  };

  const targetId = node.addWidget("number", "load_image_node_id", 0, () => {}, { min: 0, max: 99999, ...WHOLE_NUMBER });
  addButton(node, "Send to Load Image", () => {
    const name = saved();
    const target = node.graph.getNodeById(targetId.value);
    const image = target && widgetOf(target, "image");
    if (!image) throw new Error(`There is no Load Image node with the id ${targetId.value}.`);
    const choices = image.options.values;
    if (Array.isArray(choices) && !choices.includes(name)) choices.push(name);
    image.value = name;
    image.callback?.(name);
    target.setDirtyCanvas(true, true);
  });

  const channelWidget = node.addWidget("text", "channel", "default", () => {}, { serialize: false });
  addButton(node, "Send to Channel", async () => {
    const body = JSON.stringify({ channel: channelWidget.value || "default", filename: saved() });
    const headers = { "Content-Type": "application/json" };
    const reply = await (await api.fetchApi("/jdl/channel/send", { method: "POST", headers, body })).json();
    if (reply.error) throw new Error(reply.error);
    tell(node, "success", `${reply.filename} is now on the channel ${reply.channel}.`);
  });
});

extendNode("FastAbsoluteSaver", (node) => {
  const position = node.widgets.indexOf(widgetOf(node, "save_latent"));
  fillInsertedWidget(node, { position, value: true, isMissing: (saved) => typeof saved[position] === "number" });
  const format = widgetOf(node, "save_format");
  const showSettings = () => {
    for (const [name, formats] of Object.entries(FORMAT_SETTINGS)) {
      setHidden(widgetOf(node, name), !formats.test(format.value));
    }
    fitHeight(node);
  };
  after(format, "callback", showSettings);
  after(node, "onConfigure", showSettings);
  showSettings();
});
