import { lora } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

describe("finding models", () => {
  it("follows files that are added and removed", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora(), "loras/old.safetensors": lora() });
    await app.disk.write({ "loras/styles/wash.safetensors": lora() });
    await app.disk.remove("loras/old.safetensors");
    await app.rescan();
    expect(await app.names()).toEqual(["ink", "wash"]);
  });
});
