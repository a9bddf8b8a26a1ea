import { inCheckout } from "../../scripts/checkout.ts";
import { type GraphPage, needsComfyUI, useComfyUI } from "../support/comfyui.ts";
import { model } from "../support/fixtures.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";

const openComfyUI = useComfyUI();
const QUICK = {
  CheckpointLoaderSimple: { ckpt_name: "small.safetensors" },
  EmptyLatentImage: { width: 64, height: 64 },
  KSampler: { steps: 1 },
  XyzGridPlot: { gap: 0 },
};

/** Runs an example as the template browser serves it, and gives what its last node shows. */
async function runExample(graph: GraphPage, name: string) {
  const templates: Record<string, string[]> = await (await fetch(`${graph.url}/api/workflow_templates`)).json();
  const [pack] = Object.entries(templates).find(([, names]) => names.includes(name))!;
  const workflow = await (await fetch(`${graph.url}/api/workflow_templates/${pack}/${name}.json`)).json();
  await Deno.stat(inCheckout("example_workflows", `${name}.jpg`));
  await graph.load(workflow);
  for (const { id, type } of workflow.nodes) await graph.set(id, QUICK[type] ?? {});
  return (await graph.run())[workflow.last_node_id];
}

describe("the example workflows", needsComfyUI, () => {
  it("build prompts", async () => {
    await using graph = await openComfyUI();
    await graph.disk.write({ "input/shots.json": { batch_data: [{ subject: "fox", take: 1 }] } });
    const expected = {
      "Build a prompt from chunks": ["a lighthouse keeper in a yellow raincoat, soft daylight"],
      "Prompts from a spreadsheet": ["a fox, ink, on rice paper", "a lighthouse, oil on canvas"],
      "Settings from a JSON file": ["fox_take1"],
    };
    for (const [name, text] of Object.entries(expected)) expect(await runExample(graph, name)).toEqual({ text });
  });

  it("draw grids of two rows and three columns", async () => {
    await using graph = await openComfyUI();
    await graph.disk.write({ ...model("models/loras/ink", {}), ...model("models/loras/styles/oil", {}) });
    await eventually(async () => expect((await fetch(`${graph.url}/api/lm/loras/scan`)).status).toBe(200), 300_000);
    await graph.add("SmallCheckpoint", { name: QUICK.CheckpointLoaderSimple.ckpt_name });
    await graph.run();
    for (const name of ["Compare LoRAs on a grid", "Compare samplers and CFG on a grid"]) {
      const { images: [{ filename }, ...others] } = await runExample(graph, name);
      const { width, height } = await createImageBitmap(
        new Blob([await Deno.readFile(graph.disk.path(`output/${filename}`))]),
      );
      expect(others).toEqual([]);
      // The labels take up to 256 pixels at the side, and up to 80 at the top.
      const [side, top] = [width - 3 * 64, height - 2 * 64];
      expect(side > 32 && side <= 256 && top > 16 && top <= 80, `${name}: ${width} × ${height}`).toBe(true);
    }
  });
});
