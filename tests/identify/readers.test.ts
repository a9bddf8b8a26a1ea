import { zipSync } from "fflate";
import { examineModelFile } from "../../src/formats/model_file.ts";
import { Disk } from "../support/disk.ts";
import { SAVED_AS, utf8 } from "../support/fixtures.ts";
import { cli } from "../support/test_app.ts";
import { describe, expect, fc, it } from "../support/testing.ts";
import {
  calling,
  checkpointShapes,
  denoiserShapes,
  examine,
  file,
  gguf,
  join,
  legacyTorch,
  loraShapes,
  pickle,
  torchArchive,
  u32,
  u64,
} from "./support.ts";

const SD1 = checkpointShapes("sd1");
const FORMATS = {
  "a.safetensors": file(SD1),
  "a.gguf": gguf(SD1),
  "zipped.ckpt": torchArchive(pickle(SD1)),
  "deflated.ckpt": torchArchive(pickle(SD1), 6),
  "legacy.ckpt": legacyTorch(SD1),
};

/** A file of any size that begins with these bytes, and that counts what is read of it. */
function hugeFile(start: Uint8Array, size: number) {
  const source = {
    size,
    bytesRead: 0,
    read(offset: number, length: number) {
      const bytes = new Uint8Array(Math.max(0, Math.min(length, size - offset)));
      bytes.set(start.subarray(offset, offset + bytes.length));
      source.bytesRead += bytes.length;
      return bytes;
    },
  };
  return source;
}

describe("reading model files", () => {
  for (const [name, bytes] of Object.entries(FORMATS)) {
    it(`identifies ${name}`, () => {
      const { identity, problem } = examine(name, bytes);
      expect(problem).toBeUndefined();
      expect(identity).toMatchObject({ type: "checkpoint", architecture: "sd1" });
      expect(identity?.precision).toBe(name.endsWith("gguf") ? "Q8_0" : "fp16");
    });

    it(`finds ${name} incomplete wherever it is cut`, () => {
      fc.assert(fc.property(fc.integer({ min: 4, max: bytes.length - 1 }), (length) => {
        expect(examine(name, bytes.subarray(0, length)).problem?.code).toBe("truncated");
      }));
    });

    it(`gives an answer or a cause for any damage to ${name}`, () => {
      const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
      fc.assert(fc.property(damage, (changes) => {
        const damaged = bytes.slice();
        for (const [at, byte] of changes) damaged[at] = byte;
        const { identity, problem } = examine(name, damaged);
        expect(identity ?? problem?.message).toBeTruthy();
      }));
    });
  }

  it("gives an answer or a cause for any bytes after a format's mark", () => {
    const mark = fc.constantFrom("", "GGUF\x03\0\0\0", "PK\x03\x04", "\x80\x02", "\x10\0\0\0\0\0\0\0{");
    const name = fc.constantFrom("a.safetensors", "a.gguf", "a.pt");
    fc.assert(fc.property(name, mark, fc.uint8Array({ maxLength: 300 }), (name, mark, rest) => {
      const { identity, problem } = examine(name, join(mark, rest));
      expect(identity ?? problem?.message).toBeTruthy();
    }));
  });

  it("reads only the header of a large file", () => {
    for (const name of ["a.safetensors", "a.gguf", "legacy.ckpt"] as const) {
      const source = hugeFile(FORMATS[name], 20e9);
      expect(examineModelFile(name, source).identity?.architecture).toBe("sd1");
      expect(source.bytesRead).toBeLessThan(100_000);
    }
  });

  it("refuses a header past the limit without reading it", () => {
    const headers = {
      "a.safetensors": join(u64(3e9), "{"),
      "text.gguf": join("GGUF", u32(3), u64(0), u64(1), u64(3e9)),
      "count.gguf": join("GGUF", u32(3), u64(2 ** 50), u64(0)),
      "a.pt": join("\x80\x02X", u32(3e9)),
    };
    for (const [name, start] of Object.entries(headers)) {
      const source = hugeFile(start, 20e9);
      expect(examineModelFile(name, source).problem?.message, name).toMatch(/the limit is/);
      expect(source.bytesRead).toBeLessThan(100_000);
    }
  });

  it("stops on a pickle that contains itself, or that never ends", () => {
    expect(examine("a.pt", join("\x80\x02]q\0h\0a.")).problem).toBeUndefined();
    const endless = new Uint8Array(3_000_000).fill(0x4e);
    endless.set([0x80, 2]);
    expect(examine("a.pt", endless).problem?.message).toMatch(/limit/);
  });

  it("names what a failed download left", () => {
    const page = "<!DOCTYPE html>\n<html><title>Log in</title>";
    const cases: [Uint8Array, string][] = [
      [new Uint8Array(), "empty"],
      [new Uint8Array(5000), "empty"],
      [utf8(page), "web_page"],
      [SAVED_AS["UTF-8 with a BOM"]!(page), "web_page"],
      [SAVED_AS["UTF-16 LE"]!(page), "web_page"],
      [utf8('{"error":"Unauthorized"}'), "web_page"],
      [utf8("version https://git-lfs.github.com/spec/v1\n"), "lfs_pointer"],
      [utf8("Entry not found"), "bad_header"],
      [zipSync({ "model.safetensors": file(SD1) }), "bad_header"],
    ];
    for (const name of ["a.safetensors", "a.ckpt", "a.gguf"]) {
      expect(cases.map(([bytes]) => examine(name, bytes).problem?.code), name).toEqual(cases.map(([, code]) => code));
    }
  });

  it("goes by the bytes where the extension is wrong", () => {
    expect(examine("a.ckpt", file(SD1))).toMatchObject({ format: "safetensors", problem: undefined });
    expect(examine("a.safetensors", gguf(SD1)).problem?.message).toMatch(/\.gguf file under the wrong extension/);
  });

  it("does not take the length of a safetensors header for another format's mark", () => {
    for (let padding = 0; padding < 256; padding++) {
      expect(examine("a.safetensors", file({}, { note: "x".repeat(padding + 500) })).problem).toBeUndefined();
    }
  });
});

describe("pickles", () => {
  it("flags an unusual import, and runs nothing", async () => {
    await using disk = await Disk.create();
    await disk.write({ "a.ckpt": torchArchive(pickle(SD1, calling("os", "mkdir", disk.path("ran")))) });
    const { code, out } = await cli(disk, ["identify", "--json", disk.path("a.ckpt")]);
    expect(JSON.parse(out)).toMatchObject([
      { kind: "checkpoint", architecture: "sd1", problem: "unsafe_pickle", unusual_imports: ["os.mkdir"] },
    ]);
    expect(code).toBe(1);
    await expect(Deno.stat(disk.path("ran"))).rejects.toThrow();
  });

  it("sees an import in each of its spellings, and in a pickle that breaks off", () => {
    const imports = (bytes: Uint8Array) => examine("a.pt", bytes).unusualImports;
    expect(imports(join("cos\ngetcwd\n(tR."))).toEqual(["os.getcwd"]);
    expect(imports(join("(ios\ngetcwd\n."))).toEqual(["os.getcwd"]);
    expect(imports(join("\x80\x04\x8c\x02os\x94\x8c\x06getcwd\x9400h\0h\x01\x93)R."))).toEqual(["os.getcwd"]);
    expect(imports(join("\x80\x04ctorch\nserialization.os.getcwd\n)R."))).toEqual(["torch.serialization.os.getcwd"]);
    expect(imports(torchArchive(join("\x80\x02cos\ngetcwd\n)R\xff")))).toEqual(["os.getcwd"]);
    expect(imports(torchArchive(pickle(SD1)))).toBeUndefined();
  });
});

describe("lora-manager identify", () => {
  it("answers for each file in order, whatever is wrong with the others", async () => {
    const ink = file(loraShapes("sdxl", 32));
    await using disk = await Disk.create({
      "z.safetensors": ink,
      "cut.safetensors": ink.subarray(0, ink.length - 10),
      "page.safetensors": "<html>",
      "odd.safetensors": file({ weight: [3] }),
      "w.gguf": gguf(denoiserShapes("wan")),
      "folder/": "",
    });
    const files = [
      "z.safetensors",
      "cut.safetensors",
      "absent.pt",
      "page.safetensors",
      "folder",
      "odd.safetensors",
      "w.gguf",
    ]
      .map((name) => disk.path(name));
    const { code, out } = await cli(disk, ["identify", ...files, "--json"]);
    expect(JSON.parse(out)).toMatchObject([
      { file: files[0], kind: "lora", architecture: "sdxl", rank: 32, precision: "fp16", error: null },
      { kind: "lora", architecture: "sdxl", error: "The file is incomplete: it lacks its last 10 B." },
      { kind: null, architecture: null, problem: "unreadable" },
      { kind: null, problem: "web_page" },
      { kind: null, error: "This is not a file." },
      { kind: null, architecture: null, error: null },
      { kind: "diffusion_model", architecture: "wan", variant: "14b", format: "gguf", parameters: 80 * 5120 * 5120 },
    ]);
    expect(code).toBe(1);

    const table = await cli(disk, ["identify", files.at(-1)!]);
    expect(table).toMatchObject({ code: 0, out: expect.stringMatching(/diffusion model +Wan 14B +Q8_0 +2\.1B/) });
    expect((await cli(disk, ["identify"])).code).toBe(2);
  });
});
