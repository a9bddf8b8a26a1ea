/** The script on ComfyUI's page. The plugin's loader imports it, and so do LM-Remote's scripts. */
import { comfyPage } from "./host.ts";
import { sessionFunctions } from "./lm_remote.ts";
import { offerMarkers } from "./markers.ts";
import { extendNode, widgetTypes } from "./nodes/mod.ts";
import { draw } from "./panel.ts";
import { listenToManager, receive } from "./receiving.ts";
import { Session } from "./session.ts";
import { Preview, showPreview } from "./views/preview.ts";

const { app } = comfyPage().app;
const session = await Session.open(app);
const hidePreview = (): void => showPreview(session, undefined, null);

document.head.append(
  Object.assign(document.createElement("link"), { rel: "stylesheet", href: "/loras_static/comfyui/widgets.css" }),
);

app.registerExtension({
  name: "lora-manager.widgets",
  getCustomWidgets: () => widgetTypes(session),
  beforeRegisterNodeDef({ prototype }, definition): void {
    extendNode(session, prototype, definition);
    offerMarkers(session, prototype);
  },
  afterConfigureGraph(): void {
    hidePreview();
    session.refresh();
  },
  setup(): void {
    draw(session, Preview, document.body.appendChild(document.createElement("div")));
    app.api.addEventListener("graphChanged", session.refresh);
    // An element that vanishes under the pointer never reports that the pointer has left.
    addEventListener("pointerdown", hidePreview, { capture: true });
    addEventListener("focus", session.forget);
    receive(session);
    if (!app.extensions.some(({ name }) => name === "lora-manager.loader")) listenToManager(session);
  },
});

export { chainCallback } from "./host.ts";
export { collectActiveLorasFromChain, debounce, getActiveLorasFromNode, getAllGraphNodes } from "./lm_remote.ts";
export { applyLoraValuesToText, mergeLoras } from "./values/lora_rows.ts";
export const {
  addLorasWidget,
  applySelectionHighlight,
  getNodeFromGraph,
  updateConnectedTriggerWords,
  updateDownstreamLoaders,
} = sessionFunctions(session);
