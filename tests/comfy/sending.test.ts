import { entry, GLOW, INK, recipe, recipeApp } from "../recipes/support.ts";
import { useBrowser } from "../support/browser.ts";
import { model } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { sendFromCard } from "./support.ts";

const open = useBrowser();

const LOADER = { node_id: 4, graph_id: "root", capabilities: { supports_lora: true } };

/** Plays a ComfyUI with one tab, and collects what reaches it. */
async function attach(app: TestApp, nodes: object[]) {
  const received: object[] = [], answers: Promise<unknown>[] = [];
  const socket = new WebSocket(`${app.url.replace("http", "ws")}/ws/fetch-progress?comfyui`);
  socket.onmessage = (message) => {
    const { type, event, data } = JSON.parse(message.data);
    if (event === "lora_registry_refresh") answers.push(app.post("comfy/tab", { client_id: "tab", nodes }));
    else if (type === "comfyui") received.push({ event, ...data });
  };
  await eventually(() => app.get("get-registry"));
  return { received, [Symbol.asyncDispose]: () => Promise.all(answers).then(() => socket.close()) };
}

describe("sending to ComfyUI", () => {
  it("succeeds as upstream does, and says that no ComfyUI took it", async () => {
    await using app = await testApp();
    expect(await app.post("update-lora-code", { lora_code: "<lora:ink:1>" }))
      .toMatchObject({ success: true, delivered: false, reason: expect.stringContaining("No ComfyUI is attached") });
    expect((await app.request("GET", "get-registry")).status).toBe(503);
    for (
      const [path, body] of [["update-lora-code", {}], ["update-node-widget", { value: 1, node_ids: [1] }], [
        "recipes/save-from-widget",
        {},
      ]]
    ) {
      expect((await app.request("POST", path, { body })).status).toBe(400);
    }
    expect((await app.request("POST", "recipe/none/send-workflow")).status).toBe(404);
  });

  it("reaches the nodes of an open tab, and tells of one that is not there", async () => {
    await using app = await testApp(model("loras/ink", { civitai: { trainedWords: ["a", "b, c"] } }));
    await using tab = await attach(app, [LOADER]);
    expect((await app.get("get-registry")).data.nodes).toMatchObject({ "root:4": LOADER });
    expect(await app.get("update-lora-code", { lora_code: "<lora:ink:1>", node_id: "4" })).toMatchObject({
      delivered: true,
    });
    expect(await app.post("update-node-widget", { widget_name: "ckpt_name", value: "x", node_ids: [9] }))
      .toMatchObject({ success: true, delivered: false, reason: expect.stringContaining("no node 9") });
    await app.post("loras/get_trigger_words", {
      lora_names: ["ink", "absent"],
      node_ids: [{ node_id: 5, graph_id: "root" }],
    });
    await eventually(() =>
      expect(tab.received).toMatchObject([
        { event: "lora_code_update", id: 4, lora_code: "<lora:ink:1>", mode: "append" },
        { event: "lm_widget_update", id: 9, widget_name: "ckpt_name", value: "x", mode: "replace" },
        { event: "trigger_word_update", id: 5, graph_id: "root", message: "a,, b, c" },
      ])
    );
  });

  it("takes a recipe's LoRAs from its menu, and says when no ComfyUI is there", async () => {
    await using app = await recipeApp(recipe("Port", { loras: [entry("ink", INK, 0.6), entry("glow", GLOW)] }));
    await using tab = await open(app, "/loras/recipes");
    const { page } = tab;
    tab.expectErrors(/503/);
    await sendFromCard(page, "Port");
    await page.getByText("No ComfyUI is attached").waitFor();

    await using comfy = await attach(app, [LOADER]);
    await sendFromCard(page, "Port");
    await page.getByText("Sent to ComfyUI").waitFor();
    const lora_code = "<lora:styles/ink:0.6> <lora:glow:1.0>";
    expect(comfy.received).toEqual([{ event: "lora_code_update", id: 4, graph_id: "root", lora_code, mode: "append" }]);
  });
});
