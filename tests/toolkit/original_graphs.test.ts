// The graphs that come with OutputLists Combiner. OUTPUTLISTS_DIR names a checkout of that pack.
import { filesBelow } from "../../scripts/checkout.ts";
import { type GraphPage, needsComfyUI, useComfyUI } from "../support/comfyui.ts";
import { PNG } from "../support/fixtures.ts";
import { describe, expect, it } from "../support/testing.ts";

const original = Deno.env.get("OUTPUTLISTS_DIR");
const openComfyUI = useComfyUI();

const read = async (file: string) => JSON.parse(await Deno.readTextFile(`${original}/${file}`));

async function copyImages(graph: GraphPage, folder: string): Promise<string[]> {
  const names = await filesBelow(`${original}/tests/imgs`);
  for (const name of names) {
    await graph.disk.write({ [`${folder}/tests/imgs/${name}`]: await Deno.readFile(`${original}/tests/imgs/${name}`) });
  }
  return names;
}

async function previews(graph: GraphPage, file: string): Promise<number[]> {
  await graph.load(await read(file));
  return Object.values(await graph.run()).flatMap(({ images }) => images?.length ?? []);
}

describe("OutputLists Combiner's own graphs", { skip: needsComfyUI.skip || !original }, () => {
  it("give the texts that were saved in them", async () => {
    await using graph = await openComfyUI();
    await copyImages(graph, "input");
    const names = [
      "Example_08a_RepeatOutputLists",
      "Example_08b_CycleOutputLists",
      "ExampleAdv_06_DiscriminateMultipleFiles",
    ];
    for (const name of names) {
      const workflow = await read(`workflows/${name}.json`);
      const displays = workflow.nodes.filter(({ type }) => type === "ShowText|pysssss");
      const saved = displays.map(({ widgets_values }) => widgets_values);
      for (const node of displays) {
        const inputs = [{ name: "source", type: "*", link: node.inputs[0].link }];
        Object.assign(node, { type: "PreviewAny", inputs, widgets_values: [] });
      }
      // In one graph, the text goes on through the display node.
      for (const link of workflow.links) {
        const display = displays.find(({ id }) => id === link[1]);
        if (display) link.splice(1, 2, ...workflow.links.find(([id]) => id === display.inputs[0].link).slice(1, 3));
      }
      await graph.load(workflow);
      const outputs = await graph.run();
      expect(saved.length).toBeGreaterThan(0);
      expect(displays.map(({ id }) => outputs[id].text)).toEqual(saved);
    }
  });

  it("load files by pattern and by formatted name", async () => {
    await using graph = await openComfyUI();
    const names = await copyImages(graph, "output");
    expect(await previews(graph, "workflows/Example_07_LoadMultipleFiles.json")).toEqual([names.length]);

    const cells = ["cat", "dog", "rat", "bat"].flatMap((animal) => ["red", "green", "blue"].map((c) => [animal, c]));
    for (const [index, cell] of cells.entries()) {
      await graph.disk.write({ [`output/cell_${String(index).padStart(2, "0")}-${cell.join("-")}_00001_.png`]: PNG });
    }
    expect(await previews(graph, "workflows/ExampleAdv_02_LoadWithFormattedString.json")).toEqual([12]);
  });

  it("draw every kind of label", async () => {
    await using graph = await openComfyUI();
    await copyImages(graph, "input");
    const file = "tests/workflows/Test XYZ-GridPlot Labels.json";
    const grids = (await read(file)).nodes.filter(({ type }) => type === "XyzGridPlot");
    expect(await previews(graph, file)).toEqual(grids.map(() => 1));
  });

  it("open with their saved values and links", async () => {
    await using graph = await openComfyUI();
    // Some use nodes of other packs, or show images that are not here.
    graph.tab.expectErrors(/status of 404.*\/view/);
    const definitions = await (await fetch(`${graph.url}/object_info`)).json();
    const isOurs = ({ type }) => definitions[type]?.python_module.includes("lora-manager");
    let compared = 0;
    for (const file of (await filesBelow(`${original}/workflows`)).filter((file) => file.endsWith(".json"))) {
      const workflow = await read(`workflows/${file}`);
      await graph.load(workflow);
      const opened = await graph.save();
      for (const saved of workflow.nodes.filter(isOurs)) {
        const node = opened.nodes.find(({ id }) => id === saved.id);
        const wiring = ({ inputs = [] }) => inputs.filter(({ link }) => link).map(({ name }) => name).sort();
        const place = `${file}, node ${saved.id}`;
        expect(node.widgets_values ?? [], place).toEqual(saved.widgets_values ?? []);
        expect(wiring(node), place).toEqual(wiring(saved));
        const { required, optional } = definitions[saved.type].input;
        expect(Object.keys({ ...required, ...optional }), place).toEqual(expect.arrayContaining(wiring(saved)));
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(50);
  });
});
