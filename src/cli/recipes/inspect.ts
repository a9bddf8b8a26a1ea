import { readBytesSync } from "../../files/read.ts";
import { AppError, causeOf } from "../../formats/errors.ts";
import type { Generation } from "../../formats/generation/generation.ts";
import { readImage } from "../../formats/generation/read_image.ts";
import { IMAGE_LIMITS } from "../../formats/images/embedded.ts";
import type { Resource } from "../../formats/workflows/names.ts";
import type { CliContext, Terminal } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";

interface Inspected {
  file: string;
  generation?: Generation;
  hasWorkflow?: boolean;
  problems: string[];
}

async function inspect(file: string): Promise<Inspected> {
  try {
    const { generation, texts, problems } = await readImage(readBytesSync(file, IMAGE_LIMITS.fileBytes), file);
    return { file, generation, hasWorkflow: Boolean(texts.workflow ?? texts.prompt), problems };
  } catch (error) {
    return { file, problems: [error instanceof AppError ? error.message : `${file}: ${causeOf(error)}.`] };
  }
}

function nameOf(resource: Resource | undefined): string | null {
  return resource?.name ?? resource?.title ?? null;
}

function jsonOf({ file, generation, hasWorkflow = false, problems }: Inspected): object {
  return {
    file,
    tool: generation?.tool ?? null,
    prompt: generation?.prompt ?? null,
    negative_prompt: generation?.negativePrompt ?? null,
    seed: generation?.seed ?? null,
    steps: generation?.steps ?? null,
    cfg_scale: generation?.cfgScale ?? null,
    sampler: generation?.sampler ?? null,
    scheduler: generation?.scheduler ?? null,
    size: generation?.size ?? null,
    clip_skip: generation?.clipSkip ?? null,
    denoising_strength: generation?.denoise ?? null,
    model: nameOf(generation?.checkpoint),
    model_hash: generation?.checkpoint?.hash ?? null,
    model_civitai_version_id: generation?.checkpoint?.versionId ?? null,
    loras: (generation?.loras ?? []).map((lora) => ({
      name: nameOf(lora),
      weight: lora.weight ?? null,
      hash: lora.hash ?? null,
      civitai_version_id: lora.versionId ?? null,
    })),
    has_workflow: hasWorkflow,
    problems,
  };
}

function print(terminal: Terminal, { file, generation, problems }: Inspected): void {
  const label = (resource?: Resource): string | undefined =>
    nameOf(resource) ?? (resource?.versionId ? `Civitai version ${resource.versionId}` : resource?.hash);
  if (generation) {
    const rows = [
      ["Made with", generation.tool],
      ["Prompt", generation.prompt],
      ["Negative", generation.negativePrompt],
      ["Seed", generation.seed],
      ["Steps", generation.steps],
      ["CFG", generation.cfgScale],
      ["Sampler", [generation.sampler, generation.scheduler].filter(Boolean).join(", ")],
      ["Size", generation.size],
      ["Model", label(generation.checkpoint)],
      ...generation.loras.map((lora) => ["LoRA", `${label(lora)} at ${lora.weight ?? 1}`]),
    ].flatMap(([name = "", value = ""]) => value === "" ? [] : [[name, value]]);
    printTable(terminal, ["File", file], rows);
  } else {
    printLines(terminal, problems.length > 0 ? file : `${file} has no generation metadata.`);
  }
  for (const problem of problems) printLines(terminal, `Problem: ${problem}`);
}

export async function inspectFiles(
  files: string[],
  asJson: boolean,
  { terminal, ...context }: CliContext,
): Promise<void> {
  const replies: object[] = [];
  for (const [index, file] of files.entries()) {
    context.interrupted.throwIfAborted();
    const result = await inspect(file);
    if (result.problems.length > 0) context.foundProblems();
    if (asJson) replies.push(jsonOf(result));
    else {
      if (index > 0) terminal.out("\n");
      print(terminal, result);
    }
  }
  if (asJson) printJson(terminal, replies);
}
