import { lora, model } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

async function resolve(app: TestApp, ...names: string[]): Promise<string[]> {
  const { results } = await app.post("comfy/resolve", { names });
  return results.map(({ model, reason }) => model?.relative_path ?? reason);
}

describe("a name in a workflow", () => {
  it("is found however it was written, and wherever the file is now", async () => {
    await using app = await testApp({ "loras/styles/Ink v1.5.safetensors": lora(), "loras/한글.safetensors": lora() });
    const written = [
      "styles\\Ink v1.5.safetensors",
      "ink V1.5",
      "old/place/Ink v1.5",
      "C:\\models\\styles\\Ink v1.5.safetensors",
    ];
    expect(new Set(await resolve(app, ...written))).toEqual(new Set(["styles/Ink v1.5.safetensors"]));
    expect(await resolve(app, "한글".normalize("NFD"))).toEqual(["한글.safetensors"]);
    await app.post("loras/rename", { file_path: (await app.item("Ink v1.5")).file_path, new_file_name: "sumi" });
    expect(await resolve(app, written[0])).toEqual(["styles/sumi.safetensors"]);
  });

  it("is never guessed between two models, unless they are the same bytes", async () => {
    await using app = await testApp({
      "loras/a/ink.safetensors": lora(),
      "loras/b/ink.safetensors": lora(),
      ...model("loras/a/copy", {}, lora("same")),
      ...model("loras/b/copy", {}, lora("same")),
    });
    const [both, exact, copy, missing] = await resolve(app, "ink", "b\\ink", "copy", "ink_v2");
    expect(both).toMatch(/"ink" could be .*a\/ink\.safetensors or .*b\/ink\.safetensors/);
    expect(exact).toBe("b/ink.safetensors");
    expect(copy).toMatch(/^[ab]\/copy\.safetensors$/);
    expect(missing).toMatch(/no lora called "ink_v2".*a\/ink\.safetensors, b\/ink\.safetensors/);
    expect((await app.post("comfy/resolve", { names: ["a/ink"] })).results[0].model.syntax_name).toBe("a/ink");
  });

  it("gets an answer or a refusal, whatever it is", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    for (const reason of await resolve(app, "", "/", '"%_*\0', "../../x", "\ud800", "x".repeat(4000))) {
      expect(reason).toContain("There is no lora");
    }
    for (const body of [{}, { names: [1] }, { names: Array(1001).fill("a") }, { names: [], kind: "pets" }]) {
      expect((await app.request("POST", "comfy/resolve", { body })).status).toBe(400);
    }
  });
});
