// ComfyUI's own page in Chromium. COMFYUI_FRONT_END names the folder of another front end to try.
import { type GraphPage, needsComfyUI, useComfyUI } from "../support/comfyui.ts";
import { model } from "../support/fixtures.ts";
import { describe, eventually, expect, it, needsSharedData, shared } from "../support/testing.ts";
import { expectValues, loraWith, runBatch, sendFromCard, stock } from "./support.ts";

const openComfyUI = useComfyUI();
const TREE = {
  ...await loraWith("models/loras/styles/ink", ["sumi-e, wet brush", "monochrome"], {
    base_model: "Pony",
    favorite: true,
    notes: "best at 0.6",
    usage_tips: '{"strength": 0.6}',
  }),
  ...await loraWith("models/loras/glow", ["glowing"], { base_model: "Flux.1 D", favorite: true }),
  ...await loraWith("models/loras/styles/chalk", [], { base_model: "Pony" }),
  ...model("models/checkpoints/xl/dream", { base_model: "SDXL 1.0" }),
  ...model("models/checkpoints/plain", { base_model: "SD 1.5" }),
  ...model("models/embeddings/neg/blurry", {}),
  "manager/wildcards/colours/warm.txt": "ochre",
  "manager/tags.csv": 'long_hair,0,900,"longhair"\nlong_(dragon),4,20,\n',
};

let opened: Promise<GraphPage> | undefined;

/** One page serves all the tests, because it is slow to load. */
async function open(): Promise<GraphPage> {
  const graph = await (opened ??= openComfyUI().then(async (graph) => (await stock(graph, TREE), graph)));
  await graph.load({ extra: { ds: { scale: 1, offset: [0, 0] } } });
  return graph;
}

describe("ComfyUI's page", needsComfyUI, () => {
  it("opens the manager, edits a list, keeps it over a reload and receives what is sent", async () => {
    const graph = await open();
    const { page } = graph;
    const checkpoint = await graph.add("Checkpoint Loader (LoraManager)", { ckpt_name: "xl/dream.safetensors" });
    const loader = await graph.add("Lora Loader (LoraManager)");
    const toggle = await graph.add("TriggerWord Toggle (LoraManager)");
    await graph.connect(checkpoint, 0, loader, "model");
    await graph.connect(loader, "trigger_words", toggle, "trigger_words");

    await page.getByPlaceholder("Type to search for a LoRA").pressSequentially("in");
    await page.getByRole("option", { name: /styles\/ink/ }).waitFor();
    await page.locator(".lm-preview img").waitFor();
    await page.keyboard.press("Enter");
    await expectValues(graph, loader, { text: "<lora:ink:0.60> ", loras: [{ name: "ink", strength: 0.6 }] });
    await page.getByLabel("Strength of ink", { exact: true }).fill("0.35");
    await page.keyboard.press("Tab");
    await page.getByRole("button", { name: "wet brush" }).click();
    await expectValues(graph, loader, { text: "<lora:ink:0.35> ", loras: [{ strength: 0.35, clipStrength: 0.35 }] });

    const before = [await graph.values(loader), await graph.values(toggle), await graph.values(checkpoint)];
    expect(before[1].toggle_trigger_words[0].items.map(({ active }) => active)).toEqual([true, false]);
    expect(before[2].control_after_generate).toBe("fixed");
    expect((await graph.save()).nodes[1].widgets_values).toMatchObject([
      { textWidgetName: "text" },
      "<lora:ink:0.35> ",
      [{}],
    ]);
    await graph.saveAndReload();
    expect([await graph.values(loader), await graph.values(toggle), await graph.values(checkpoint)]).toEqual(before);

    const opening = page.context().waitForEvent("page");
    await page.getByRole("button", { name: "LoRA Manager" }).click();
    const manager = await opening;
    await manager.locator("html[data-ready]").waitFor();
    expect(manager.url()).toBe(`${graph.url}/loras`);
    await sendFromCard(manager, "glow");
    await manager.getByText("Sent to ComfyUI").waitFor();
    await expectValues(graph, loader, { text: "<lora:ink:0.35> <lora:glow:1.00>" });
    await page.bringToFront();
    await page.getByRole("img", { name: "This LoRA is for Flux.1, but the model is SDXL." }).waitFor();
    await page.getByRole("button", { name: "glowing" }).waitFor();
    await page.getByRole("button", { name: "ink", exact: true }).click();

    await page.getByLabel("Move glow:").press("ArrowUp");
    await page.getByLabel("Use ink").uncheck();
    await expectValues(graph, toggle, { orinalMessage: "glowing" });
    await page.getByLabel("Use ink").check();
    await expectValues(graph, toggle, { toggle_trigger_words: [{}, { items: [{}, { active: false }] }, {}] });

    const second = await graph.add("Lora Stacker (LoraManager)", { text: "<lora:glow:1>" });
    await sendFromCard(manager, "chalk", "Send to ComfyUI, replacing its LoRAs");
    await manager.getByRole("button", { name: /Lora Stacker/ }).waitFor();
    await manager.getByRole("button", { name: /Lora Stacker/ }).click();
    await expectValues(graph, second, { text: "<lora:chalk:1>", loras: [{ name: "chalk" }] });
    await expectValues(graph, loader, { loras: [{ name: "glow" }, { name: "ink" }] });
    await manager.getByRole("link", { name: "Checkpoints" }).click();
    await sendFromCard(manager, "plain");
    await expectValues(graph, checkpoint, { ckpt_name: "plain.safetensors" });
    await manager.close();
    await graph.set(checkpoint, { base_model: "SDXL 1.0" });
    await expectValues(graph, checkpoint, { ckpt_name: "xl/dream.safetensors" });
  });

  it("completes a prompt, grows its inputs and shows a LoRA's notes", async () => {
    const graph = await open();
    const { page } = graph;
    const text = await graph.add("Text (LoraManager)");
    const stacker = await graph.add("Lora Stacker (LoraManager)", { text: "<lora:ink:1>" });
    const info = await graph.add("Lora Info (LoraManager)");
    for (
      const [typed, option] of [["long h", "long_hair"], ["/character lo", "dragon"], ["__war", "colours/warm"], [
        "emb:blu",
        "neg/blurry",
      ]]
    ) {
      await page.getByPlaceholder(/^Prompt\./).pressSequentially(typed);
      await page.getByRole("option", { name: option }).click();
    }
    await expectValues(graph, text, { text: "long hair, long \\(dragon\\), __colours/warm__, embedding:neg/blurry, " });

    await graph.connect(stacker, 0, info, "lora_source");
    await page.getByRole("button", { name: "ink", exact: true }).click();
    await eventually(async () =>
      expect(await page.getByLabel("Notes", { exact: true }).inputValue()).toBe("best at 0.6")
    );
    await page.getByLabel("Notes", { exact: true }).fill("also good at 1");
    await page.getByLabel("Notes", { exact: true }).blur();
    await expectValues(graph, info, { lora_info: { name: "ink", notes: "also good at 1" } });

    const combiner = await graph.add("Lora Stack Combiner (LoraManager)");
    for (const input of ["lora_stack1", "lora_stack2"]) await graph.connect(stacker, 0, combiner, input);
    await page.waitForFunction((id) => app.graph.getNodeById(id).inputs.at(-1).name === "lora_stack3", combiner);
    const shown = await graph.add("PreviewAny");
    await graph.connect(text, 0, shown, "source");
    expect((await graph.run())[shown].text[0]).toContain("ochre");
  });

  it("cycles and draws from a pool of favourites, also in a batch", async () => {
    const graph = await open();
    const { page } = graph;
    const pool = await graph.add("Lora Pool (LoraManager)");
    const cycler = await graph.add("Lora Cycler (LoraManager)");
    const randomizer = await graph.add("Lora Randomizer (LoraManager)");
    const shown = await graph.add("PreviewAny");
    for (const chooser of [cycler, randomizer]) await graph.connect(pool, 0, chooser, "pool_config");
    await page.getByText("3 LoRAs in this pool").waitFor();
    await page.getByLabel("Favourites only").check();
    await page.getByLabel("Without tags").fill("old");
    await page.keyboard.press("Enter");
    await page.getByText("2 LoRAs in this pool").waitFor();
    await expectValues(graph, pool, { pool_config: { filters: { tags: { exclude: ["old"] } } } });
    await expectValues(graph, cycler, { cycler_config: { total_count: 2, current_lora_name: "glow" } });

    const namesIn = (stack: string) => JSON.parse(stack).map(([name]) => name).join();
    await graph.connect(cycler, 0, shown, "source");
    expect((await runBatch(graph, 3, shown)).map(namesIn)).toEqual([
      "glow.safetensors",
      "styles/ink.safetensors",
      "glow.safetensors",
    ]);

    await graph.connect(randomizer, 0, shown, "source");
    const listed = async () => (await graph.values(randomizer)).loras.map(({ strength }) => strength);
    const strengthsIn = (stack: string) => JSON.parse(stack).map(([, strength]) => strength);
    await page.getByRole("button", { name: "Draw now" }).click();
    await eventually(async () => expect(await listed()).toHaveLength(2));
    await page.getByLabel("Draw again after each run").check();
    const first = await listed(), runs = (await runBatch(graph, 3, shown)).map(strengthsIn);
    expect(runs[0]).toEqual(first);
    expect(new Set(runs.map(String)).size).toBeGreaterThan(1);
    await expectValues(graph, randomizer, {
      randomizer_config: { last_used: runs[2].map((strength) => ({ strength })) },
    });
    const announced = await listed();
    expect((await runBatch(graph, 1, shown)).map(strengthsIn)).toEqual([announced]);
  });

  it("opens the example, whose file name takes values from the graph", async () => {
    const graph = await open();
    const example = async (path = "") => await (await fetch(`${graph.url}/api/lm/example-workflows${path}`)).json();
    await graph.load((await example(`/${(await example()).workflows[1].value}`)).workflow);
    await graph.set(1, { ckpt_name: "xl/dream.safetensors" });
    await graph.set(2, { text: "<lora:ink:0.6> <lora:chalk:0.4>" });
    await expectValues(graph, 3, { orinalMessage: "sumi-e, wet brush,, monochrome" });
    await graph.set(9, { filename_prefix: "%KSampler.steps%_%seed%" });
    expect(await graph.prompt()).toMatchObject({
      4: { inputs: { clip: ["2", 1], trigger_words1: ["3", 0] } },
      9: { inputs: { filename_prefix: "25_%seed%", embed_workflow: true, save_as_recipe: false } },
    });
  });

  it("keeps a workflow's values while the manager is away", async () => {
    const graph = await open();
    const loader = await graph.add("Lora Loader (LoraManager)", { text: "<lora:ink:0.4>" });
    const saved = await graph.save();
    await graph.page.route("**/lora-manager/status", (route) => route.fulfill({ json: { error: "It is away." } }));
    await graph.saveAndReload();
    await graph.page.getByText("It is away.", { exact: true }).waitFor();
    expect((await graph.save()).nodes[0].widgets_values).toEqual(saved.nodes[0].widgets_values);
    await expect(graph.prompt()).rejects.toThrow("It is away.");
    await graph.page.unroute("**/lora-manager/status");
    await graph.saveAndReload();
    await expectValues(graph, loader, { loras: [{ name: "ink", strength: 0.4 }] });
  });

  it("opens upstream's workflows with their values and their links", needsSharedData, async () => {
    const graph = await open();
    const load = async (name: string) => {
      const workflow = JSON.parse(await Deno.readTextFile(shared(`data/workflows/ui-lm-${name}.json`)));
      await graph.load(workflow);
      const saved = await graph.save();
      const wires = ({ nodes }) =>
        nodes.filter(({ type }) => type.includes("LoraManager"))
          .flatMap(({ id, inputs }) =>
            inputs.filter(({ link }) => link).map(({ name, link }) => `${id} ${name} ${link}`)
          ).sort();
      expect(wires(saved)).toEqual(wires(workflow));
      return (id: number) => workflow.nodes.find((node) => node.id === id).widgets_values;
    };
    let saved = await load("basic");
    await expectValues(graph, 56, { text: saved(56)[1], loras: saved(56)[2] });
    await expectValues(graph, 78, { text: saved(78)[1] });
    await expectValues(graph, 75, { ckpt_name: saved(75)[0], control_after_generate: "fixed", base_model: "Any" });
    await expectValues(graph, 77, { unet_name: saved(77)[0], weight_dtype: "default", base_model: "Any" });
    await expectValues(graph, 55, {
      default_active: true,
      allow_strength_adjustment: false,
      orinalMessage: saved(55)[4],
    });
    await expectValues(graph, 80, { lora_info: saved(80)[0] });
    await expectValues(graph, 60, {
      file_format: "jpeg",
      quality: 100,
      webp_method: 6,
      embed_workflow: false,
      save_with_metadata: true,
      add_loras_to_prompt: false,
      add_counter_to_filename: true,
      save_as_recipe: false,
    });

    saved = await load("nunchaku-flux");
    await expectValues(graph, 48, { text: saved(48)[0], loras: saved(48)[1] });
    await expectValues(graph, 55, { loras: saved(55)[1] });
    await expectValues(graph, 50, { allow_strength_adjustment: false, toggle_trigger_words: saved(50)[2] });

    saved = await load("wan-control-lora");
    await expectValues(graph, 107, {
      low_mem_load: false,
      merge_loras: true,
      text: saved(107)[1],
      loras: saved(107)[2],
    });

    saved = await load("randomizer");
    await expectValues(graph, 74, { pool_config: saved(74)[0] });
    await expectValues(graph, 76, { randomizer_config: saved(76)[0] });
    const prompt = await graph.prompt();
    expect(prompt[56].inputs).toMatchObject({ model: ["84", 0], clip: ["84", 1], lora_stack: ["76", 0] });
    expect(prompt[64].inputs).toMatchObject({ text: saved(64)[1], clip: ["56", 1], trigger_words: ["55", 0] });
  });

  it("has logged no error", async () => {
    await using graph = await open();
    // A newer front end asks for routes that this ComfyUI lacks, and for servers that the tests block.
    if (Deno.env.get("COMFYUI_FRONT_END")) {
      graph.tab.expectErrors(/ERR_FAILED \(https:|\/api\/(jobs|global_subgraphs|default_workflow)|JobsApiError/);
    }
  });
});
