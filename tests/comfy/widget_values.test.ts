import { namedValues, TEXT_MARKER } from "../../static/comfyui/values/layouts.ts";
import {
  applyLoraValuesToText,
  mergeLoras,
  rowsInText,
  rowsOf,
  withSent,
} from "../../static/comfyui/values/lora_rows.ts";
import { termAt } from "../../static/comfyui/values/terms.ts";
import { togglesFor, togglesOf } from "../../static/comfyui/values/toggles.ts";
import { describe, expect, fc, it } from "../support/testing.ts";

describe("the list of LoRAs", () => {
  const saved = [{ name: "b", strength: "0.5", clipStrength: 0, active: false }, { name: "gone" }, {
    name: "a",
    strength: 0.8,
    active: true,
  }];

  it("takes its members from the text, and keeps its own order and values", () => {
    expect(mergeLoras("<lora:a:0.2>, <lora:new:-1:.5> <lora:b:1>", saved)).toMatchObject([
      { name: "b", strength: 0.5, clipStrength: 0, active: false },
      { name: "a", strength: 0.8, clipStrength: 0.8 },
      { name: "new", strength: -1, clipStrength: 0.5, active: true, expanded: true },
    ]);
  });

  it("follows a strength that is retyped, or sent again", () => {
    expect(mergeLoras("<lora:a:0.3> <lora:b:1>", saved, "<lora:a:0.2> <lora:b:1>")).toMatchObject([{ strength: 0.5 }, {
      strength: 0.3,
    }]);
    expect(withSent(rowsOf(saved), "<lora:b:0.9>")).toMatchObject([{ name: "b", strength: 0.9, active: true }, {}, {}]);
  });

  it("changes only the tags that differ", () => {
    const rows = rowsInText("<lora:a:1> <lora:c:0.125> <lora:$&:1:0>");
    expect(applyLoraValuesToText("note <lora:a:1>, <lora:b:1>, <lora:c:1>\n", rows)).toBe(
      "note <lora:a:1>, <lora:c:0.125> <lora:$&:1.00:0.00>",
    );
  });

  it("can be read back from its text", () => {
    const strength = fc.integer({ min: -2000, max: 2000 }).map((n) => n / 1000);
    const list = fc.array(
      fc.record({ name: fc.stringMatching(/^[a-c墨$\\/.]{1,3}$/), strength, clipStrength: strength }),
    );
    const strengths = (rows) => new Map(rows.map((row) => [row.name, [row.strength, row.clipStrength]]));
    fc.assert(fc.property(list, list, (first, second) => {
      const text = applyLoraValuesToText(applyLoraValuesToText("", first), second);
      expect(strengths(rowsInText(text))).toEqual(strengths(second));
    }));
  });
});

describe("saved layouts", () => {
  const named = (node: string, ...widgets_values: unknown[]) => namedValues(node, { widgets_values });

  it("are told apart", () => {
    const list = [{ name: "a" }];
    expect(named("Lora Loader", TEXT_MARKER.value, "t", list)).toEqual({ text: "t", loras: list });
    expect(named("WanVideo Lora Select", true, "t", list)).toEqual({ low_mem_load: true, text: "t", loras: list });
    expect(named("TriggerWord Toggle", false, false, list, "m"))
      .toEqual({ group_mode: false, default_active: false, toggle_trigger_words: list, orinalMessage: "m" });
    expect(named("TriggerWord Toggle", true, [{}], true, list, "m"))
      .toMatchObject({ default_active: true, allow_strength_adjustment: true, toggle_trigger_words: list });
    expect(named("Save Image", "p", "webp", true, 90, true, false)).toMatchObject({
      embed_workflow: true,
      add_counter_to_filename: false,
    });
    for (const control of [[], ["fixed"], ["fixed", ""], ["fixed", "a filter"]]) {
      expect(named("Unet Loader", "u", ...control, "fp8_e5m2", "Qwen"))
        .toMatchObject({
          unet_name: "u",
          control_after_generate: "fixed",
          weight_dtype: "fp8_e5m2",
          base_model: "Qwen",
        });
    }
  });

  it("never stop a workflow from opening", () => {
    fc.assert(fc.property(fc.array(fc.jsonValue()), (values) => {
      for (const node of ["Lora Loader", "TriggerWord Toggle", "Unet Loader", "Save Image"]) named(node, ...values);
      expect(rowsOf(values).every(({ strength }) => Number.isFinite(strength))).toBe(true);
      expect(togglesOf(values).every(({ text }) => typeof text === "string")).toBe(true);
    }));
  });
});

describe("trigger words", () => {
  it("split into groups and words, and keep their state", () => {
    const known = togglesOf([{ text: "(c:1.20)", active: false, strength: 1.2 }]);
    expect(togglesFor("a,(b, d),, c,, c", { groups: true, active: true }, known)).toMatchObject([
      { text: "a, (b, d)", active: true, items: [{ text: "a" }, { text: "(b, d)" }] },
      { text: "c", active: false, strength: 1.2 },
    ]);
    expect(togglesFor("a, b,, c", { groups: false, active: false }, []).map(({ text, active }) => [text, active]))
      .toEqual([["a", false], ["b", false], ["c", false]]);
  });
});

describe("the term at the caret", () => {
  const at = (text: string, field = "prompt") => {
    const term = termAt(text.replace("^", ""), text.indexOf("^"), field);
    return term && [term.kind, term.search, text.replace("^", "").slice(term.start, term.end)];
  };

  it("says what to look for, and what to replace", () => {
    expect(at("a cat, long ha^, b")).toEqual(["tags", "long ha", "long ha"]);
    expect(at("__done__, (emb:bl^")).toEqual(["embeddings", "bl", "emb:bl"]);
    expect(at("a __hair/^")).toEqual(["wildcards", "hair/", "__hair/"]);
    expect(at("<lora:a:1> my in^", "list")).toEqual(["loras", "my in", "my in"]);
    expect(at("<lora:in^k:0.5> x", "list")).toEqual(["loras", "in", "<lora:ink:0.5>"]);
    for (const finished of ["<lora:a:0.5^>", "<lora:a:1> ^"]) expect(at(finished, "list")).toBeUndefined();
    for (const finished of ["(cat:1.2^", "cat, ^"]) expect(at(finished)).toBeUndefined();
  });
});
