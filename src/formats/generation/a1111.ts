/** The text that AUTOMATIC1111's WebUI writes, and that its forks and many other programs imitate. */
import * as lenient from "../lenient.ts";
import { fold } from "../text.ts";
import { bareName, hashOf, loraTags, MAX_LORAS, type Resource, resourceNamed } from "../workflows/names.ts";
import { civitaiResources } from "./civitai_resources.ts";
import { filledFrom, type Generation, jsonIn, objectIn, seedOf } from "./generation.ts";

type Settings = ReadonlyMap<string, string>;

const SETTINGS_START = /(?:^|, ?)(?:Steps|Sampler|Seed|CFG scale): /gi;
const NEGATIVE_START = /^Negative prompt: ?/im;
const MAX_SETTINGS = 2000;

/** The end of a value: the next comma outside quotes and brackets. */
function endOfValue(line: string, start: number): number {
  const isNested = '"[{'.includes(line[start] ?? " ");
  let depth = 0, isQuoted = false;
  for (let at = start; at < line.length; at++) {
    const character = line[at]!;
    if (character === "," && depth <= 0 && !isQuoted) return at;
    if (!isNested) continue;
    if (isQuoted && character === "\\") at++;
    else if (character === '"') isQuoted = !isQuoted;
    else if (!isQuoted) depth += Number("[{".includes(character)) - Number("]}".includes(character));
  }
  return line.length;
}

function parseSettings(line: string): Settings {
  const settings = new Map<string, string>();
  for (let at = 0, count = 0; at < line.length && count < MAX_SETTINGS; count++) {
    const [head = "", key] = /^([^:,]{1,80}): */.exec(line.slice(at, at + 100)) ?? [];
    const end = endOfValue(line, at + head.length);
    const value = line.slice(at + head.length, end).trim();
    const unquoted = value.startsWith('"') ? jsonIn(value) : value;
    if (key && value) settings.getOrInsert(key.trim().toLowerCase(), typeof unquoted === "string" ? unquoted : value);
    at = end + 1;
  }
  return settings;
}

/** LoRAs in numbered fields, as the Additional Networks extension and some ComfyUI save nodes list them. */
function numberedLoras(settings: Settings): Resource[] {
  return [...settings].flatMap(([key, value]): Resource[] => {
    const [, prefix] = /^(lora_\d+) model name$/.exec(key) ?? [];
    if (prefix) {
      const weight = lenient.number.parse(settings.get(`${prefix} strength model`));
      return [{ ...resourceNamed(value), weight, hash: hashOf(settings.get(`${prefix} model hash`)) }];
    }
    const [, index] = /^addnet model (\d+)$/.exec(key) ?? [];
    if (!index) return [];
    const [, name = value, hash] = /^(.*)\((\w+)\)$/.exec(value.slice(0, 500)) ?? [];
    const weight = settings.get(`addnet weight a ${index}`) ?? settings.get(`addnet weight ${index}`);
    return [{ ...resourceNamed(name), weight: lenient.number.parse(weight), hash: hashOf(hash) }];
  });
}

function pairs(list = ""): [name: string, value: string][] {
  return list.split(",", MAX_LORAS).filter((pair) => pair.includes(":"))
    .map((pair) => [pair.slice(0, pair.lastIndexOf(":")).trim(), pair.slice(pair.lastIndexOf(":") + 1).trim()]);
}

function namedLoras(prompt: string, settings: Settings): Resource[] {
  const hashed = Object.entries(objectIn(settings.get("hashes")) ?? {}).filter(([key]) => /^lora:/i.test(key));
  const mentions: Resource[] = [
    ...loraTags(prompt).map(({ name, weight }) => ({ name: bareName(name), weight })),
    ...numberedLoras(settings),
    ...pairs(settings.get("lora weights")).map(([name, weight]) => ({
      name: bareName(name),
      weight: lenient.number.parse(weight),
    })),
    ...pairs(settings.get("lora hashes")).map(([name, hash]) => ({ name: bareName(name), hash: hashOf(hash) })),
    ...hashed.map(([key, hash]) => ({ name: bareName(key.slice("lora:".length)), hash: hashOf(hash) })),
  ];
  const byName = new Map<string, Resource>();
  for (const mention of mentions) {
    const key = fold(mention.name ?? String(mention.versionId));
    byName.set(key, filledFrom(byName.get(key) ?? {}, mention));
  }
  return [...byName.values()].slice(0, MAX_LORAS);
}

/** Some save nodes list each LoRA twice, by file and by Civitai version, with only the weight in common. */
function joined(named: Resource[], listed: Resource[]): Resource[] {
  const left = [...listed];
  const paired = named.map((lora) => {
    const index = left.findIndex(({ weight }) => weight === lora.weight);
    return index < 0 ? lora : filledFrom(lora, left.splice(index, 1)[0]);
  });
  return [...paired, ...left];
}

function toolOf(text: string, settings: Settings): string {
  const version = settings.get("version") ?? "";
  if (/sd\.next/i.test(settings.get("app") ?? "")) return "sdnext";
  if (/stable-diffusion\.cpp/.test(version)) return "stable-diffusion.cpp";
  if (/fooocus/i.test(version)) return "fooocus";
  // Forge's own builds name their branch or commit. Its forks and hosts keep only the number, and cannot be told apart.
  if (/^(classic|neo|f\d.{0,60}-(previous|latest|\d+-g[0-9a-f]))/.test(version)) return "forge";
  if (settings.has("civitai resources") && !settings.has("model") && !settings.has("model hash")) return "civitai";
  // Only ComfyUI spells samplers and embeddings in these ways.
  const looksLikeComfy = /^[a-z\d]+_\w+$/.test(settings.get("sampler") ?? "") || /\bembedding:\w/.test(text);
  return /comfy/i.test(version) || (!version && looksLikeComfy) ? "comfyui" : "a1111";
}

/** `isCertain` is for text under a key that only this dialect uses, where a prompt alone is enough. */
export function readA1111(written: string, isCertain = false): Generation | undefined {
  const text = written.replace(/\r\n?/g, "\n");
  const lines = text.split("\n");
  // Extensions add lines after the settings, and a prompt may quote those of another image.
  const index = lines.findLastIndex((line) => /^Steps: \d/.test(line) || (line.match(SETTINGS_START) ?? []).length > 1);
  if (index < 0 && !isCertain && !NEGATIVE_START.test(text)) return undefined;
  const settings = parseSettings(lines[index] ?? "");
  const [prompt = "", negative] = (index < 0 ? lines : lines.slice(0, index)).join("\n").split(NEGATIVE_START);
  const number = (key: string): number | undefined => lenient.number.parse(settings.get(key));

  const tool = toolOf(text, settings);
  const listed = civitaiResources(jsonIn(settings.get("civitai resources")));
  const model = settings.get("model");
  const hash = hashOf(settings.get("model hash") ?? objectIn(settings.get("hashes"))?.model);
  const named = namedLoras(prompt, settings);
  return {
    tool,
    prompt: prompt.trim(),
    negativePrompt: negative?.trim(),
    seed: seedOf(settings.get("seed")),
    steps: number("steps"),
    cfgScale: number("cfg scale"),
    sampler: settings.get("sampler"),
    scheduler: settings.get("schedule type") ?? settings.get("scheduler"),
    size: settings.get("size"),
    clipSkip: number("clip skip"),
    denoise: number("denoising strength") ?? number("denoise"),
    checkpoint: model || hash ? filledFrom({ ...resourceNamed(model), hash }, listed.checkpoint) : listed.checkpoint,
    // Civitai's generator ignores the tags in a prompt.
    loras: tool === "civitai" ? listed.loras : joined(named, listed.loras.slice(0, MAX_LORAS)),
  };
}
