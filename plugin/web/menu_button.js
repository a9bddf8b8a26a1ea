/** The button that opens the manager. It is there even when the manager is not, whose page then says why. */

const LABEL = "LoRA Manager";
const FIRST_WITH_ACTION_BAR = "1.33.9";

/** @param {MouseEvent} [event] */
function openManager(event) {
  open("/loras", "_blank", event?.shiftKey ? "popup,width=1280,height=860" : "");
}

export const ACTION_BAR_BUTTON = { icon: "pi pi-images", label: "LoRAs", tooltip: LABEL, onClick: openManager };

export function addButtonToOldMenu(app) {
  const version = globalThis.__COMFYUI_FRONTEND_VERSION__ ?? "0";
  if (version.localeCompare(FIRST_WITH_ACTION_BAR, "en", { numeric: true }) >= 0) return;
  const { button: { ComfyButton }, buttonGroup: { ComfyButtonGroup } } = globalThis.comfyAPI;
  const button = new ComfyButton({ icon: "image-multiple", content: "LoRAs", tooltip: LABEL, action: openManager });
  app.menu.settingsGroup.element.before(new ComfyButtonGroup(button).element);
}
