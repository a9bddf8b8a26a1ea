// Random changes and undos on a few models whose names, folders and contents collide.
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { lora, model, picture, sha256 } from "../support/fixtures.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, expect, fc, it } from "../support/testing.ts";

const RUNS = Number(Deno.env.get("LORA_MANAGER_TEST_RUNS") ?? 6);

const twins = lora("twins");
const pictures = await Promise.all([0, 1, 2, 3].map((seed) => picture(String(seed), 4, 4, "image/png")));
const TREE = {
  ...model("checkpoints/a", { notes: "[a]" }, lora("a")),
  "checkpoints/a.ckpt": lora("a.ckpt"),
  "checkpoints/a.png": pictures[0]!,
  ...model("checkpoints/x/a", { notes: "[x/a]", tags: ["style"] }, lora("x/a")),
  "checkpoints/x/a.preview.png": pictures[1]!,
  ...model("checkpoints/x/b", { notes: "[x/b]", model_name: "A" }, twins),
  ...model("checkpoints/y/b.v2", { notes: "[y/b.v2]" }, twins),
  "checkpoints/y/b.v2.png": pictures[2]!,
  "checkpoints/y/c.safetensors": lora("c"),
  "checkpoints/y/c.txt": "a caption",
};

const which = fc.nat(50);
const name = fc.constantFrom("a", "A", "b", "b.v2", "c", "d", "CON");
const folder = fc.constantFrom("", "x", "X", "y", "y/z");
const on_conflict = fc.constantFrom("refuse", "keep_both");
const step = <const Type, Fields>(type: Type, fields: { [Key in keyof Fields]: fc.Arbitrary<Fields[Key]> }) =>
  fc.record(fields).map((values) => ({ type, ...values }));

const Step = fc.oneof(
  { weight: 2, arbitrary: step("note", { which }) },
  { weight: 2, arbitrary: step("rename", { which, name }) },
  { weight: 2, arbitrary: step("move", { which, folder, on_conflict }) },
  { weight: 3, arbitrary: step("undo", { which }) },
  step("move all", { folder, on_conflict }),
  step("delete", { which }),
  step("preview", { which }),
  step("organise", {
    template: fc.constantFrom("", "{first_tag}", "{model_name}"),
    renames: fc.boolean(),
    on_conflict,
  }),
  step("deduplicate", { mode: fc.constantFrom("trash", "hardlink") }),
  step("rescan", {}),
);
type Step = typeof Step extends fc.Arbitrary<infer Value> ? Value : never;

/** Tracks which notes each content must still have. A note is a word in brackets, and is only ever added. */
class Run {
  readonly #notes = new Map<string, { word: string; operation?: string }[]>();
  readonly operations: string[] = [];

  constructor(private readonly app: TestApp, private readonly contents: string[], listed: ModelItem[]) {
    for (const { sha256, notes } of listed) this.#notes.getOrInsert(sha256, []).push({ word: notes });
  }

  async take(step: Step, index: number): Promise<void> {
    const { app } = this;
    const listed = await app.list({}, "checkpoints");
    const chosen = listed["which" in step ? step.which % listed.length : 0];
    const file_path = chosen?.file_path;
    const target_path = "folder" in step && app.disk.path(`checkpoints/${step.folder}`);
    if (step.type === "note") {
      const word = `[${index}]`;
      const operation = await this.#change("save-metadata", { file_path, notes: chosen?.notes + word });
      if (operation) this.#notes.get(chosen!.sha256)!.push({ word, operation });
    } else if (step.type === "rename") await this.#change("rename", { file_path, new_file_name: step.name });
    else if (step.type === "move") await this.#change("move_model", { ...step, file_path, target_path });
    else if (step.type === "move all") await this.#change("move_models_bulk", { ...step, filter: {}, target_path });
    else if (step.type === "delete") await this.#change("delete", { file_path });
    else if (step.type === "deduplicate") await this.#change("resolve-duplicates", { ...step, all: true });
    else if (step.type === "rescan") expect(await app.rescan("checkpoints")).toMatchObject({ added: 0, missing: 0 });
    else if (step.type === "undo") await this.undo(this.operations[step.which % this.operations.length]);
    else if (step.type === "organise") {
      const name_template = step.renames ? "{model_name}" : undefined;
      await this.#change("auto-organize", { ...step, folder_template: step.template, name_template });
    } else {
      const form = new FormData();
      form.set("preview_file", new Blob([pictures[3]!]));
      form.set("model_path", file_path ?? "");
      await this.#change("replace-preview", form);
    }
  }

  async undo(operation: string | undefined): Promise<void> {
    const { status } = await this.app.request("POST", `history/${operation}/undo`);
    expect(status).toBeLessThan(500);
    if (status !== 200) return;
    for (const [hash, notes] of this.#notes) {
      this.#notes.set(
        hash,
        notes.filter((note) => note.operation !== operation),
      );
    }
  }

  /** Every file is in the library or its trash, and every note is in a sidecar beside a file of the right content. */
  async expectNothingLost(): Promise<void> {
    const files = await this.app.disk.snapshot("checkpoints");
    const left = Object.values(files);
    for (const hash of this.contents) {
      expect(left, "a file").toContain(hash);
      left.splice(left.indexOf(hash), 1);
    }
    expect(Object.keys(files).filter((file) => file.endsWith(".tmp"))).toEqual([]);
    for (const [hash, notes] of this.#notes) {
      const sidecars = Object.keys(files).filter((file) => files[file] === hash)
        .map((file) => file.replace(/\.(safetensors|ckpt)/, ".metadata.json")).filter((file) => file in files);
      const texts = await Promise.all(
        sidecars.map(async (file) => (await this.app.disk.json(`checkpoints/${file}`)).notes),
      );
      for (const { word } of notes) expect(texts.join(), JSON.stringify(files)).toContain(word);
    }
    const listed = (await this.app.list({}, "checkpoints")).map((item) => [item.file_path, item.sha256]);
    const onDisk = Object.entries(files).filter(([file]) => /\.(safetensors|ckpt)$/.test(file));
    expect(Object.fromEntries(listed))
      .toEqual(Object.fromEntries(onDisk.map(([file, hash]) => [this.app.disk.path(`checkpoints/${file}`), hash])));
  }

  async #change(route: string, body: object): Promise<string | undefined> {
    const { status, json } = await this.app.request("POST", `checkpoints/${route}`, { body });
    expect(status, json.error).toBeLessThan(500);
    if (json.operation_id) this.operations.push(json.operation_id);
    return json.operation_id;
  }
}

async function started() {
  const app = await testApp(TREE);
  for (const { file_path } of await app.list({}, "checkpoints")) {
    await app.post("checkpoints/verify-duplicates", { file_paths: [file_path] });
  }
  const contents = Object.entries(await app.disk.snapshot("checkpoints")).filter(([file]) => !file.endsWith(".json"));
  const listed = await app.list({}, "checkpoints");
  expect(listed.filter((item) => item.sha256 === sha256(twins))).toHaveLength(2);
  return Object.assign(app, { run: new Run(app, contents.map(([, hash]) => hash), listed) });
}

const steps = (arbitrary: fc.Arbitrary<Step>) => fc.array(arbitrary, { minLength: 15, maxLength: 25 });

async function state(app: TestApp) {
  const files = Object.entries(await app.disk.snapshot("checkpoints")).filter(([file]) => !file.endsWith(".json"));
  const listed = (await app.list({}, "checkpoints")).map((
    { id, file_path, notes, tags },
  ) => [id, { file_path, notes, tags }]);
  return { files, listed: Object.fromEntries(listed) };
}

describe("random changes", () => {
  it("never lose a byte or a note, with undos in any order", async () => {
    const property = fc.asyncProperty(steps(Step), async (steps) => {
      await using app = await started();
      for (const [index, step] of steps.entries()) {
        await app.run.take(step, index);
        await app.run.expectNothingLost();
      }
    });
    await fc.assert(property, { numRuns: RUNS, endOnFailure: true });
  });

  it("are all taken back by undoing them from last to first", async () => {
    const property = fc.asyncProperty(steps(Step.filter(({ type }) => type !== "undo")), async (steps) => {
      await using app = await started();
      const before = await state(app);
      for (const [index, step] of steps.entries()) await app.run.take(step, index);
      for (const operation of app.run.operations.toReversed()) {
        expect(await app.post(`history/${operation}/undo`)).toMatchObject({ failure_count: 0 });
      }
      expect(await state(app)).toEqual(before);
    });
    await fc.assert(property, { numRuns: RUNS, endOnFailure: true });
  });
});
