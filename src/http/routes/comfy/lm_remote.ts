/** The script modules that the LM-Remote pack imports from upstream's folder in ComfyUI. */
import type { Api } from "../../api.ts";
import { LM_REMOTE_SCRIPTS } from "../../guards/guards.ts";

const MODULES = [
  "utils.js",
  "loras_widget.js",
  "lora_syntax_utils.js",
  "trigger_word_highlight.js",
  "vue-widgets/lora-manager-widgets.js",
];

/** All five are the one script of the widgets, which so runs once. */
export function lmRemoteRoutes({ http }: Api): void {
  for (const module of MODULES) {
    http.get(
      LM_REMOTE_SCRIPTS + module,
      (c) =>
        c.body('export * from "/loras_static/comfyui/main.js";\n', 200, {
          "Content-Type": "text/javascript; charset=utf-8",
        }),
    );
  }
}
