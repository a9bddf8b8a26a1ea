// Real images and workflows from other programs.
import { graphOf, modelsOf, parseWorkflow } from "../../src/formats/workflows/workflow.ts";
import { readImage } from "../../src/formats/generation/read_image.ts";
import { readGraph } from "../../src/formats/generation/comfyui.ts";
import { Disk } from "../support/disk.ts";
import { cli } from "../support/test_app.ts";
import { describe, expect, it, needsSharedData, shared } from "../support/testing.ts";

const expectedIn = async (folder: string) =>
  Object.entries<ReturnType<typeof JSON.parse>>(JSON.parse(await Deno.readTextFile(shared(`${folder}/expected.json`))));

describe("the public samples", () => {
  it("inspect gives the labelled values of every image", needsSharedData, async () => {
    await using disk = await Disk.create();
    const expected = await expectedIn("data/images");
    const { code, out } = await cli(disk, ["inspect", "--json", ...expected.map(([f]) => shared(`data/images/${f}`))]);
    const results = JSON.parse(out);
    for (const [index, [file, labels]] of expected.entries()) {
      const { prompt_starts_with = "", negative_starts_with = "", cfg, loras, ...plain } = labels;
      const got = results[index];
      expect(got, file).toMatchObject({ ...plain, ...cfg && { cfg_scale: cfg }, problems: [] });
      expect(got.prompt?.slice(0, prompt_starts_with.length) ?? "", file).toBe(prompt_starts_with);
      expect(got.negative_prompt?.slice(0, negative_starts_with.length) ?? "", file).toBe(negative_starts_with);
      if (loras) expect(got.loras, file).toHaveLength(loras.length);
      for (const lora of loras ?? []) expect(got.loras, file).toContainEqual(expect.objectContaining(lora));
    }
    expect(code).toBe(0);
  });

  it("reads the same from an image's editor graph as from the graph that ran", needsSharedData, async () => {
    let compared = 0;
    for (const [file] of await expectedIn("data/images")) {
      const { texts } = await readImage(await Deno.readFile(shared(`data/images/${file}`)), file);
      if (!texts.workflow || !texts.prompt) continue;
      const [saved, run] = [texts.workflow, texts.prompt].map((text) => readGraph(graphOf(parseWorkflow(text, file))));
      const { prompt = "", steps, sampler, checkpoint, loras } = run!;
      // The editor takes comments out of a prompt before a run.
      expect(saved!.prompt, file).toContain(prompt);
      expect(saved, file).toMatchObject({ steps, sampler, checkpoint, loras });
      compared++;
    }
    expect(compared).toBeGreaterThan(5);
  });

  it("finds the labelled models of every workflow", needsSharedData, async () => {
    for (const [file, labels] of await expectedIn("data/workflows")) {
      const models = modelsOf(parseWorkflow(await Deno.readTextFile(shared(`data/workflows/${file}`)), file));
      const names = (active: boolean) => models.filter((model) => model.active === active).map((m) => m.name).sort();
      expect(names(true), file).toEqual([...labels.models, ...labels.models_without_extension].sort());
      expect(names(false), file).toEqual(labels.inactive.sort());
      expect(models.filter(({ folder }) => !folder), file).toEqual([]);
      for (const { name, directory, url } of labels.hints) {
        expect(models, file).toContainEqual(expect.objectContaining({ name, folder: directory, url }));
      }
    }
  });
});
