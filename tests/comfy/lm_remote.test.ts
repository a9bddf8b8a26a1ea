// The unmodified LM-Remote pack, from LM_REMOTE_DIR, in real ComfyUI against the standalone server.
import { useComfyUI } from "../support/comfyui.ts";
import { lora } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { expectValues, loraWith, sendFromCard } from "./support.ts";

const PACK = Deno.env.get("LM_REMOTE_DIR");
const MODULES = [
  "utils",
  "loras_widget",
  "lora_syntax_utils",
  "trigger_word_highlight",
  "vue-widgets/lora-manager-widgets",
];

/** The pack's client works in one event loop only, so its randomizer needs a process in which nothing has run yet. */
const DRAW = `
import asyncio, json, sys, types
sys.modules["folder_paths"] = types.ModuleType("folder_paths")
sys.modules["pack"] = types.ModuleType("pack")
sys.modules["pack"].__path__ = [sys.argv[1]]
from pack.nodes.lora_randomizer import LoraRandomizerRemoteLM
config = {"count_mode": "fixed", "count_fixed": 9, "next_seed": 5}
print(json.dumps(asyncio.run(LoraRandomizerRemoteLM().randomize(config, []))["ui"]["loras"]))
`;
const needsPack = { skip: !PACK || !Deno.env.get("COMFYUI_DIR") };

let standalone: TestApp;
const openComfyUI = useComfyUI(
  { "ComfyUI-LM-Remote": PACK, "my lora-manager.v2": null },
  () => ({ LM_REMOTE_URL: standalone.url }),
);

describe("LM-Remote", () => {
  it("is served its five modules", async () => {
    await using app = await testApp();
    for (const module of MODULES) {
      const reply = await app.fetch(`/extensions/ComfyUI-Lora-Manager/${module}.js`);
      expect(reply.headers.get("Content-Type")).toContain("javascript");
      const script = await (await app.fetch(/"(.+)"/.exec(await reply.text())![1]!)).text();
      expect(script).toMatch(/export\{.*addLorasWidget.*mergeLoras/s);
    }
  });

  it("gets the same draw for a seed, of the number that it asked for", needsPack, async () => {
    await using app = await testApp(
      Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`loras/a${i}.safetensors`, lora()])),
    );
    const options = { args: ["-c", DRAW, PACK], env: { LM_REMOTE_URL: app.url } };
    const draw = async () => {
      const { stdout } = await new Deno.Command(Deno.env.get("COMFYUI_PYTHON") ?? "python", options).output();
      return JSON.parse(new TextDecoder().decode(stdout));
    };
    const drawn = await draw();
    expect(drawn).toHaveLength(9);
    expect(await draw()).toEqual(drawn);
  });

  it("edits, receives and runs with our widgets and library", needsPack, async () => {
    const many = Object.fromEntries(Array.from({ length: 120 }, (_, i) => [`loras/a${i}.safetensors`, lora()]));
    await using app = standalone = await testApp({ ...many, ...await loraWith("loras/deep/zebra", ["stripes"]) });
    await using graph = await openComfyUI();
    const { page } = graph;
    const stacker = await graph.add("Lora Stacker (Remote, LoraManager)");
    const shown = await graph.add("PreviewAny");
    for (const name of ["Lora Randomizer", "Lora Pool", "Lora Cycler"]) {
      await graph.add(`${name} (Remote, LoraManager)`);
    }

    await page.getByPlaceholder("Type to search for a LoRA").pressSequentially("zeb");
    await page.getByRole("option", { name: "deep/zebra" }).click();
    await page.getByLabel("Strength of zebra", { exact: true }).fill("0.4");
    await page.keyboard.press("Tab");
    await expectValues(graph, stacker, { text: "<lora:zebra:0.40> ", loras: [{ name: "zebra", strength: 0.4 }] });
    await graph.load(await graph.save());
    await graph.connect(stacker, 0, shown, "source");
    // It is past the first hundred, where upstream's list ends.
    expect(JSON.parse((await graph.run())[shown].text[0])).toEqual([["deep/zebra.safetensors", 0.4, 0.4]]);

    const manager = await page.context().newPage();
    await manager.goto(`${graph.url}/loras?search=a119`);
    await manager.locator("html[data-ready]").waitFor();
    await sendFromCard(manager, "a119");
    await manager.getByText("Sent to ComfyUI").waitFor();
    await manager.close();
    expect(await app.post("update-lora-code", { lora_code: "<lora:a7:1>", node_ids: [stacker] })).toMatchObject({
      delivered: true,
    });
    await expectValues(graph, stacker, { loras: [{ name: "zebra" }, { name: "a119" }, { name: "a7" }] });

    for (const name of ["Lora Loader", "WanVideo Lora Select"]) {
      const id = await graph.add(`${name} (Remote, LoraManager)`, { text: "<lora:a1:0.3>" });
      await expectValues(graph, id, { loras: [{ name: "a1", strength: 0.3 }] });
    }
  });
});
