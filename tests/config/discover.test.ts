import { discoverFolders } from "../../src/config/discover.ts";
import { Disk, type Tree } from "../support/disk.ts";
import { lora, SAVED_AS } from "../support/fixtures.ts";
import { testHost } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

async function discovered(given: string, tree: Tree) {
  await using disk = await Disk.create(tree);
  const found = await discoverFolders(testHost(disk, { STORE: disk.path("store") }), [disk.path(given)]);
  return JSON.parse(JSON.stringify(found).replaceAll(disk.path() + "/", ""));
}

const folders = (...paths: string[]): Tree => Object.fromEntries(paths.map((path) => [`${path}/`, ""]));

describe("a folder on the command line", () => {
  const comfy = folders(
    ...["loras", "checkpoints", "unet", "diffusion_models", "embeddings"].map((name) => `p/ComfyUI/models/${name}`),
  );

  for (const given of ["p", "p/ComfyUI", "p/ComfyUI/models"]) {
    it(`may be ComfyUI's ${given}`, async () => {
      expect(await discovered(given, comfy)).toEqual({
        loras: ["p/ComfyUI/models/loras"],
        checkpoints: ["p/ComfyUI/models/checkpoints"],
        unet: ["p/ComfyUI/models/diffusion_models", "p/ComfyUI/models/unet"],
        embeddings: ["p/ComfyUI/models/embeddings"],
      });
    });
  }

  it("may be A1111 or Forge", async () => {
    expect(
      await discovered(
        "w",
        folders("w/models/Lora", "w/models/LyCORIS", "w/models/Stable-diffusion", "w/embeddings", "w/venv"),
      ),
    ).toEqual({
      loras: ["w/models/Lora", "w/models/LyCORIS"],
      checkpoints: ["w/models/Stable-diffusion"],
      embeddings: ["w/embeddings"],
    });
  });

  it("may be a plain folder of LoRAs or of checkpoints", async () => {
    expect(await discovered("mine", { "mine/a/ink.safetensors": lora() })).toEqual({ loras: ["mine"] });
    expect(await discovered("mine", folders("mine/styles", "mine/controlnet"))).toEqual({ loras: ["mine"] });
    expect(await discovered("big", { "big/a.ckpt": "", "big/b.gguf": "" })).toEqual({ checkpoints: ["big"] });
    expect(await discovered("Embeddings", folders("Embeddings"))).toEqual({ embeddings: ["Embeddings"] });
  });

  const yaml = [
    "# Made by hand",
    "a111:",
    "  base_path: ../webui/",
    "  checkpoints: models\\Stable-diffusion",
    "  loras: |",
    "       models/Lora",
    "       models/LyCORIS",
    "empty:",
    "shared:",
    "  base_path: $STORE",
    "  is_default: true",
    "  loras: Modèles",
    "  custom_nodes: nodes",
    "nas:",
    "  base_path: ~/unplugged",
    "  diffusion_models: flux",
  ].join("\n");

  for (const [form, save] of Object.entries(SAVED_AS)) {
    it(`brings its extra_model_paths.yaml, saved as ${form}`, async () => {
      const tree = folders(
        "c/models/loras",
        "webui/models/Lora",
        "webui/models/Stable-diffusion",
        "store/Modèles",
        "store/nodes",
      );
      expect(await discovered("c", { ...tree, "c/extra_model_paths.yaml": save(yaml) })).toEqual({
        loras: ["c/models/loras", "store/Modèles", "webui/models/Lora"],
        checkpoints: ["webui/models/Stable-diffusion"],
        unet: ["home/unplugged/flux"],
      });
    });
  }

  it("names the line of a fault in that file", async () => {
    await expect(discovered("c", { "c/extra_model_paths.yaml": "a:\n  loras: x\n\tunet: y\n" }))
      .rejects.toThrow("extra_model_paths.yaml, line 3");
  });
});
