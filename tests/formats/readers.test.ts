import { licenseFlags } from "../../src/formats/civitai.ts";
import { AppError } from "../../src/formats/errors.ts";
import { isSimilar, similarLengths, surePieces } from "../../src/formats/fuzzy.ts";
import { parseExactJson, parseJson } from "../../src/formats/json.ts";
import { LIMITS } from "../../src/formats/limits.ts";
import { examineModelFile } from "../../src/formats/model_file.ts";
import { relativeInside } from "../../src/formats/paths.ts";
import { type ByteSource, encodeSafetensors, readSafetensorsHeader } from "../../src/formats/safetensors.ts";
import { Sidecar } from "../../src/formats/sidecar.ts";
import { compareText, decodeText, naturalKey } from "../../src/formats/text.ts";
import { SAVED_AS } from "../support/fixtures.ts";
import { describe, expect, fc, it } from "../support/testing.ts";

const source = (bytes: Uint8Array): ByteSource => ({
  size: bytes.length,
  read: (offset, length) => bytes.subarray(offset, offset + length),
});

describe("JSON", () => {
  it("reads the same however it was saved", () =>
    fc.assert(
      fc.property(
        fc.dictionary(fc.string({ unit: "grapheme" }), fc.jsonValue()),
        fc.constantFrom(...Object.values(SAVED_AS)),
        (value, save) => {
          const text = JSON.stringify(value, null, 2);
          expect(parseJson(decodeText(save(text), "a.json"), "a.json")).toEqual(JSON.parse(text));
        },
      ),
    ));

  it("keeps integers of any size through a rewrite", () =>
    fc.assert(fc.property(fc.bigInt({ min: -(2n ** 70n), max: 2n ** 70n }), (seed) => {
      const text = `{"meta":{"seed":${seed}},"text":"${seed}"}`;
      expect(JSON.stringify(parseExactJson(text, "a.json"))).toBe(text);
    })));

  it("refuses more values than the limit, and counts none inside a text", () => {
    const commas = (count: number) => "0,".repeat(count);
    expect(() => parseJson(`[${commas(LIMITS.jsonValues)}0]`, "a.json")).toThrow("a.json holds more than the limit");
    expect(parseJson(`[${commas(LIMITS.jsonValues - 1)}0]`, "a.json")).toHaveLength(LIMITS.jsonValues);
    expect(parseJson(`["\\"${commas(LIMITS.jsonValues)}"]`, "a.json")).toHaveLength(1);
  });

  it("names the file and the line of a syntax error", () =>
    fc.assert(
      fc.property(
        fc.nat(20),
        fc.constantFrom("\n", "\r\n"),
        fc.constantFrom("oops", "'a'", "1 2", "[1,]", '"C:\\models"'),
        (lines, end, fault) => {
          const text = `{${`"a": 1,${end}`.repeat(lines)}"b": ${fault}}`;
          expect(() => parseJson(text, "a.json")).toThrow(`a.json, line ${lines + 1}:`);
        },
      ),
    ));

  it("refuses endless nesting with a message", () => {
    expect(() => parseExactJson("[".repeat(200_000) + "1".repeat(20), "a.json")).toThrow(AppError);
  });
});

describe("a sidecar", () => {
  it("is readable whatever its fields hold", () =>
    fc.assert(fc.property(fc.dictionary(fc.constantFrom(...Object.keys(Sidecar.shape)), fc.jsonValue()), (fields) => {
      const { notes, tags = [] } = Sidecar.parse(fields);
      if (typeof fields.notes === "string") expect(notes).toBe(fields.notes);
      expect(tags.every((tag) => typeof tag === "string")).toBe(true);
    })));

  it("gives upstream's licence flags", () => {
    expect(licenseFlags()).toBe(113);
    expect(
      licenseFlags(
        Sidecar.parse({ civitai: { model: { allowCommercialUse: ["Image", "RentCivit"] } } }).civitai?.model,
      ),
    ).toBe(103);
    expect(
      licenseFlags(
        Sidecar.parse({ civitai: { model: { allowCommercialUse: "{Rent}", allowNoCredit: false } } }).civitai?.model,
      ),
    ).toBe(104);
  });
});

describe("a safetensors file", () => {
  const name = fc.string({ minLength: 1 }).map((text) => `t.${text}`);
  const file = fc.tuple(
    fc.dictionary(name, fc.array(fc.nat(4096), { maxLength: 4 }), { minKeys: 1 }),
    fc.uint8Array({ minLength: 1 }),
  );

  it("gives back its tensors", () =>
    fc.assert(fc.property(file, ([shapes, data]) => {
      const bytes = encodeSafetensors(shapes, { title: "水墨" }, data);
      const header = readSafetensorsHeader(source(bytes));
      expect(Object.entries(header.tensors).map(([key, { shape }]) => [key, shape])).toEqual(Object.entries(shapes));
      expect(header).toMatchObject({ metadata: { title: "水墨" }, fullSize: bytes.length });
    })));

  it("has a problem wherever it is cut", () =>
    fc.assert(fc.property(file, fc.nat(), ([shapes, data], cut) => {
      const bytes = encodeSafetensors(shapes, {}, data);
      expect(examineModelFile("a.safetensors", source(bytes.slice(0, cut % bytes.length))).problem?.message)
        .toBeTruthy();
    })));

  it("gives a result or a cause when any byte is damaged", () =>
    fc.assert(fc.property(file, fc.nat(), fc.nat(255), ([shapes, data], at, value) => {
      const bytes = encodeSafetensors(shapes, {}, data);
      bytes[at % bytes.length] = value;
      expect(() => examineModelFile("a.safetensors", source(bytes))).not.toThrow();
    })));
});

describe("text", () => {
  it("sorts numbers by value", () =>
    fc.assert(fc.property(fc.bigInt({ min: 0n, max: 10n ** 30n }), fc.bigInt({ min: 0n, max: 10n ** 30n }), (a, b) => {
      expect(compareText(naturalKey(`V${a} x`), naturalKey(`v00${b} X`))).toBe(a < b ? -1 : a > b ? 1 : 0);
    })));

  it("is similar from 0.85, as Python's difflib measures it", () => {
    const pairs = [["watercolor", "watercolr"], ["abxc", "abc"], ["anime", "anmie"], ["portrait", "protrait"], [
      "ink",
      "inn",
    ]];
    expect(pairs.map(([word, query]) => isSimilar(word!, query!))).toEqual([true, true, false, true, false]);
  });

  it("never loses a similar word to the quick filters", () => {
    const word = fc.string({ unit: fc.constantFrom("a", "b", "c", "🎨"), minLength: 1, maxLength: 20 });
    const edits = fc.array(fc.tuple(fc.nat(20), fc.nat(1), fc.constantFrom("", "a", "x")), { maxLength: 3 });
    return fc.assert(fc.property(word, edits, (query, changes) => {
      const characters = changes.reduce((all, [at, cut, put]) => all.toSpliced(at, cut, ...put), [...query]);
      fc.pre(isSimilar(characters.join(""), query));
      expect(characters.length).toBeGreaterThanOrEqual(similarLengths(query).min);
      expect(characters.length).toBeLessThanOrEqual(similarLengths(query).max);
      expect(surePieces(query).some((piece) => characters.join("").includes(piece))).toBe(true);
    }));
  });
});

describe("a path", () => {
  it("is inside a folder only by whole segments", () => {
    const paths = ["/m/loras", "/m/loras/a/../..b", "/m/loras2/a", "/m/loras/../vae", "/m"];
    expect(paths.map((path) => relativeInside("/m/loras", path))).toEqual(["", "..b", undefined, undefined, undefined]);
  });
});
