import { type GraphPage, needsComfyUI, useComfyUI } from "../support/comfyui.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";

const openComfyUI = useComfyUI();

function outputsOf(graph: GraphPage, id: number): Promise<string[]> {
  return graph.page.evaluate((id) => app.graph.getNodeById(id).outputs.map(({ name, type }) => `${name}:${type}`), id);
}

async function refresh(graph: GraphPage, id: number, content: string, outputs: string[]) {
  await graph.disk.write({ "input/shot.json": content });
  await graph.click(id, "Refresh Outputs");
  await eventually(async () => expect(await outputsOf(graph, id)).toEqual(outputs));
}

async function shown(graph: GraphPage, from: number, output: string | number): Promise<number> {
  const preview = await graph.add("PreviewAny");
  await graph.connect(from, output, preview, "source");
  return preview;
}

describe("Refresh Outputs", needsComfyUI, () => {
  it("keeps links by key, also through saving and reloading", async () => {
    await using graph = await openComfyUI();
    const loader = await graph.add("JSONDynamicLoader", { json_path: "shot.json" });
    expect(await outputsOf(graph, loader)).toEqual([]);
    await refresh(graph, loader, '{"text": "cat", "old": 1, "cfg": 1.0}', ["text:STRING", "old:INT", "cfg:FLOAT"]);
    const previews = [await shown(graph, loader, "text"), await shown(graph, loader, "cfg")];
    const results = async () => {
      const outputs = await graph.run();
      return previews.map((id) => outputs[id].text[0]);
    };
    expect(await results()).toEqual(["cat", "1.0"]);

    const outputs = ["cfg:FLOAT", "a, b:STRING", "steps:INT", "text:STRING"];
    await refresh(graph, loader, '{"cfg": 4.5, "a, b": true, "steps": 8, "text": "dog"}', outputs);
    expect(await results()).toEqual(["dog", "4.5"]);

    await graph.disk.move("input/shot.json", "input/away.json");
    await graph.saveAndReload();
    await graph.click(loader, "Refresh Outputs");
    await graph.page.getByText("There is no file shot.json.").waitFor();
    expect(await outputsOf(graph, loader)).toEqual(outputs);
    await graph.disk.move("input/away.json", "input/shot.json");
    expect(await results()).toEqual(["dog", "4.5"]);
  });

  it("names the setting when the file is outside the allowed folders", async () => {
    await using graph = await openComfyUI();
    graph.tab.expectErrors(/status of 400/);
    await graph.click(await graph.add("JSONDynamicLoader", { json_path: "../shot.json" }), "Refresh Outputs");
    expect(await graph.page.getByText("outside the allowed folders").textContent()).toContain("allowed_folders.txt");
  });
});

describe("inspect_combo", needsComfyUI, () => {
  it("lists a dropdown's choices and moves the link to value", async () => {
    await using graph = await openComfyUI();
    const list = await graph.add("StringOutputList");
    const extract = await graph.add("JDL_StringExtract", { text: "art/ink.png" });
    await graph.drag(list, "inspect_combo", extract, "mode");
    await eventually(async () => expect((await graph.values(list)).values).toBe("split_take\nbetween\nfilename_parts"));

    const preview = await shown(graph, extract, "result");
    await graph.set(list, { values: "filename_parts\nsplit_take" });
    await graph.saveAndReload();
    expect((await graph.prompt())[extract].inputs.mode).toEqual([String(list), 0]);
    expect((await graph.run())[preview].text).toEqual(["ink", "ink.png"]);
  });

  it("gives up a separator that would split a choice", async () => {
    await using graph = await openComfyUI();
    const list = await graph.add("StringOutputList", { separator: "_" });
    await graph.connect(list, "inspect_combo", await graph.add("KSampler"), "sampler_name");
    expect(await graph.values(list)).toEqual({ separator: "\\n", values: expect.stringMatching(/^euler\neuler_/) });
  });
});

describe("the toolkit in ComfyUI's page", needsComfyUI, () => {
  it("replaces dates and widget names, and shows wired JSON and a chunk's tags as text", async () => {
    await using graph = await openComfyUI();
    await graph.add("EmptyImage", { width: 96 });
    const text = await graph.add("FormattedString", { fstring: "[%EmptyImage.width%, %date:yyyy%]" });
    const list = await graph.add("JSONOutputList", { jsonpath: "$" });
    await graph.connect(text, "string", list, "obj");
    await shown(graph, list, "value");
    await graph.add("StringConstructorFormatter", { template: "a cat <lora:ink:1>" });
    await graph.run();
    const json = async () => JSON.parse((await graph.values(list)).json);
    await eventually(async () => expect(await json()).toEqual([96, new Date().getFullYear()]));
    await graph.page.evaluate(() => app.canvas.centerOnNode(app.graph.nodes.at(-1)));
    await graph.page.getByText("a cat <lora:ink:1>").waitFor();
  });

  it("chains passthroughs by their order, and keeps it", async () => {
    await using graph = await openComfyUI();
    const ids = [];
    for (const order of [3, 1, 2]) ids.push(await graph.add("JDL_DependencyPassthrough", { order }));
    await graph.saveAndReload();
    const prompt = await graph.prompt();
    expect(ids.map((id) => prompt[id].inputs.wait_for?.[0])).toEqual([String(ids[2]), undefined, String(ids[1])]);
  });

  it("sends a preview to Load Image and to a channel", async () => {
    await using graph = await openComfyUI();
    const target = await graph.add("LoadImage");
    const preview = await graph.add("JDL_PreviewToLoad", { filename: "best", load_image_node_id: target });
    await graph.set(preview, { channel: "art" });
    await graph.connect(await graph.add("EmptyImage"), 0, preview, "images");
    await graph.saveAndReload();
    await graph.run();
    await graph.page.waitForFunction((id) => app.graph.getNodeById(id).imgs, preview);
    await graph.click(preview, "Send to Load Image");
    await eventually(async () => expect((await graph.values(target)).image).toBe("best.png"));
    await graph.click(preview, "Send to Channel");
    await graph.page.getByText("best.png is now on the channel art.").waitFor();
  });

  it("opens the values of older versions in the right widgets", async () => {
    await using graph = await openComfyUI();
    const saver = ["D:/out", "shot", "webm", false, true, 4, false, "score", false, false, 6, true, 90, 4, 16, 20];
    const nodes = [
      { id: 1, type: "StringConstructorFormatter", widgets_values: ["{a}", true, false] },
      { id: 2, type: "FastAbsoluteSaver", widgets_values: [...saver, "yuv444p"] },
    ];
    const placed = nodes.map((node) => ({
      pos: [0, 0],
      size: [300, 200],
      flags: {},
      order: 0,
      mode: 0,
      properties: {},
      ...node,
    }));
    await graph.load({ nodes: placed });
    expect(await graph.values(1)).toMatchObject({ recursive_format: true, safe_format: false, show_status: false });
    expect(await graph.values(2)).toMatchObject({ max_threads: 6, video_fps: 16, video_pixel_format: "yuv444p" });
  });
});
