import * as z from "zod";
import { SCHEMA_FILE, sidecarJsonSchema } from "../../scripts/sidecar_schema.ts";
import { lora } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";
import { edit } from "./support.ts";

const published = JSON.parse(await Deno.readTextFile(SCHEMA_FILE));

describe("the sidecar's JSON Schema", () => {
  it("is current", () => {
    expect(published, "run: deno run -A scripts/sidecar_schema.ts").toEqual(sidecarJsonSchema());
  });

  it("describes every key that an edit writes", async () => {
    await using app = await testApp({ "loras/ink.safetensors": lora() });
    await edit(app, "ink", { notes: "n", tags: ["a"], usage_tips: { strength: 1 }, civitai: { trainedWords: ["w"] } });
    const sidecar = await app.disk.json("loras/ink.metadata.json");
    const schema = z.fromJSONSchema(published);
    expect(Object.keys(published.properties)).toEqual(expect.arrayContaining(Object.keys(sidecar)));
    expect([sidecar, { ...sidecar, notes: [] }].map((one) => schema.safeParse(one).success)).toEqual([true, false]);
  });
});
