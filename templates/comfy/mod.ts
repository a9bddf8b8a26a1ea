import { Replace, Send } from "lucide-preact";
import type { Extension } from "../shell/extension.ts";

export const COMFY: Extension = {
  modelActions: [{
    label: "comfy.send",
    icon: Send,
    bulk: true,
    when: ({ kind, model }) => kind === "loras" || kind === "embeddings" || (kind === "checkpoints" && Boolean(model)),
    run: async (target, store) => (await import("./send.ts")).sendModels(store, target, "append"),
  }, {
    label: "comfy.replace",
    icon: Replace,
    bulk: true,
    when: ({ kind }) => kind === "loras",
    run: async (target, store) => (await import("./send.ts")).sendModels(store, target, "replace"),
  }],
};
