// Each stated limit, from just inside and from outside, while the program's memory is capped.
import { deflateSync } from "node:zlib";
import { zipSync } from "fflate";
import { IMAGE_LIMITS } from "../../src/formats/images/embedded.ts";
import { LIMITS, MIB } from "../../src/formats/limits.ts";
import { WORKFLOW_LIMITS } from "../../src/formats/workflows/graph.ts";
import { BLANK, withChunk } from "../recipes/support.ts";
import { lora, utf8 } from "../support/fixtures.ts";
import { featureTrials } from "./limits_of_features.ts";
import { sent, type Trial } from "./limits_trial.ts";
import type { Rig, Scenario } from "./rig.ts";

const HEAP_CAP_MIB = 512;
const RESIDENT_CAP_MIB = 1536;

const ANY = /^/, REFUSAL = /limit|too big|more than|at most/i;

/** JSON objects of a given length, in the shapes that cost the most memory. */
const SHAPES: Record<string, (length: number) => string> = {
  "one text": (length) => `{"notes":"${"a".repeat(length - 12)}"}`,
  "empty objects": (length) => `{"a":[${"{},".repeat((length - 10) / 3)}{}]}`.padEnd(length),
  "nesting": (length) => `{"a":${"[".repeat(length / 2 - 4)}${"]".repeat(length / 2 - 4)}}`.padEnd(length),
  "long numbers": (length) => `{"a":[${"18446744073709551615,".repeat((length - 10) / 21)}0]}`.padEnd(length),
  "as many values as are allowed": (length) => `{"a":[${"{},".repeat(LIMITS.jsonValues / 2 - 2)}0]}`.padEnd(length),
  "as deep as is allowed": (length) =>
    `{"a":${"[".repeat(LIMITS.jsonValues - 2)}${"]".repeat(LIMITS.jsonValues - 2)}}`.padEnd(length),
  "no end": (length) => `{"a":[${"0,".repeat(length / 2 - 4)}`.padEnd(length),
};

function withHeader(header: string): Uint8Array {
  const bytes = utf8(`12345678${header}`);
  new DataView(bytes.buffer).setBigUint64(0, BigInt(header.length), true);
  return bytes;
}

/** What the program says of the one model in these files. */
async function listed(rig: Rig, files: Record<string, Uint8Array | string>): Promise<string> {
  await rig.disk.write(files);
  await rig.call("loras/scan");
  const { problems } = (await rig.list()).find(({ folder }) => folder === "big")!;
  await rig.disk.remove("loras/big");
  return JSON.stringify(problems);
}

function upload(name: string, content: Uint8Array<ArrayBuffer> | string): FormData {
  const form = new FormData();
  form.set("file", new File([content], name));
  return form;
}

const JSON_READERS: Record<string, [number, (rig: Rig, text: string) => Promise<string>]> = {
  "model header": [LIMITS.headerBytes, (rig, text) => listed(rig, { "loras/big/a.safetensors": withHeader(text) })],
  "sidecar": [
    LIMITS.sideFileBytes,
    (rig, text) => listed(rig, { "loras/big/a.safetensors": lora(), "loras/big/a.metadata.json": text }),
  ],
  "JSON request": [LIMITS.jsonRequestBytes, (rig, text) => sent(rig, "loras/save-metadata", new Blob([text]))],
  "workflow": [WORKFLOW_LIMITS.fileBytes, (rig, text) => sent(rig, "needs", upload("workflow.json", text))],
  "text in an image": [IMAGE_LIMITS.textBytes, (rig, text) => {
    const chunk = new Uint8Array([...utf8("prompt\0\0"), ...deflateSync(text)]);
    return sent(rig, "needs", upload("picture.png", withChunk(BLANK, "zTXt", chunk)));
  }],
};

function* trials(rig: Rig): Generator<Trial> {
  for (const [reader, [limit, read]] of Object.entries(JSON_READERS)) {
    for (const [shape, text] of Object.entries(SHAPES)) {
      yield [`${reader}, ${shape}`, ANY, () => read(rig, text(limit))];
    }
    yield [`${reader}, too large`, REFUSAL, () => read(rig, SHAPES["one text"](limit + MIB))];
  }
  const zeros = (megabytes: number) => new Uint8Array(megabytes * MIB);
  const uploadMib = LIMITS.uploadBytes / MIB;
  yield ["upload", ANY, () => sent(rig, "import-example-images", upload("a.png", zeros(uploadMib - 1)))];
  yield ["upload, too large", REFUSAL, () => sent(rig, "import-example-images", upload("a.png", zeros(uploadMib + 1)))];
  yield ["backup, too large", REFUSAL, () => sent(rig, "backup/import", new Blob([zipSync({ a: zeros(1100) })]))];
  yield ["page size", ANY, () => sent(rig, `loras/list?page_size=${LIMITS.pageSize}`)];
  const search = (length: number) => `loras/list?fuzzy_search=true&search=${"m ".repeat(length / 2)}`;
  yield ["search", ANY, () => sent(rig, search(LIMITS.searchLength))];
  yield ["search, too long", REFUSAL, () => sent(rig, search(LIMITS.searchLength + 100))];
  const tags = (count: number) => `loras/list?${Array.from({ length: count }, (_, tag) => `tag=${tag}`).join("&")}`;
  yield ["filter values", ANY, () => sent(rig, tags(LIMITS.filterValues))];
  yield ["filter values, too many", REFUSAL, () => sent(rig, tags(LIMITS.filterValues + 1))];
}

/** The most resident memory since the last call, in MiB. */
async function peakMemory(rig: Rig): Promise<number> {
  const { pid } = await rig.disk.json("data/run/instance.json");
  const status = await Deno.readTextFile(`/proc/${pid}/status`);
  await Deno.writeTextFile(`/proc/${pid}/clear_refs`, "5");
  return Math.round(Number(/VmHWM:\s*(\d+)/.exec(status)![1]) / 1024);
}

export const limits: Scenario = async (rig) => {
  if (Deno.build.os !== "linux") return { tried: "not run: memory is measured on Linux only", faults: [] };
  await rig.addModels(100);
  const start = () => rig.start({ DENO_V8_FLAGS: `--max-old-space-size=${HEAP_CAP_MIB}` });
  await start();
  const faults: string[] = [], peaks: { name: string; peak: number }[] = [];
  for (const [name, expected, run] of [...trials(rig), ...featureTrials(rig)]) {
    try {
      const answer = await run(), peak = await peakMemory(rig);
      peaks.push({ name, peak });
      if (peak > RESIDENT_CAP_MIB) faults.push(`${name}: it took ${peak} MiB.`);
      if (!expected.test(answer)) faults.push(`${name}: ${answer.slice(0, 1000)}`);
    } catch (error) {
      faults.push(`${name}: ${error}`);
      await rig.program!.stop("SIGKILL");
      await rig.disk.remove("loras/big").catch(() => "This trial wrote none.");
      await start();
    }
  }
  const [{ name, peak }] = peaks.sort((a, b) => b.peak - a.peak);
  return {
    tried: `${peaks.length} inputs with the heap capped at ${HEAP_CAP_MIB} MiB; peak ${peak} MiB resident (${name})`,
    faults: [...faults, ...await rig.audit()],
  };
};
