import { openByteSource } from "../../files/read.ts";
import { causeOf } from "../../formats/errors.ts";
import { architectureTitle, labelOfBuild } from "../../formats/identify/architectures.ts";
import { formatCount, mainTypeOf } from "../../formats/identify/identity.ts";
import type { FileFacts } from "../../formats/model_file.ts";
import { jsonOption } from "../arguments.ts";
import type { DefineCommand, Terminal } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";

interface Examined extends FileFacts {
  file: string;
}

async function examine(file: string): Promise<Examined> {
  // Loaded here because only workers need the rules otherwise.
  const { examineModelFile } = await import("../../formats/model_file.ts");
  const unreadable = (message: string): Examined => ({ file, problem: { code: "unreadable", message } });
  try {
    // Opening a pipe would wait for ever.
    if (!(await Deno.stat(file)).isFile) return unreadable("This is not a file.");
    using source = openByteSource(file);
    return { file, ...examineModelFile(file, source) };
  } catch (error) {
    return unreadable(`The file cannot be read: ${causeOf(error)}.`);
  }
}

function report({ file, identity = {}, format, unusualImports = [], problem }: Examined): Record<string, unknown> {
  const { type, architecture, variant, form, precision, rank, parameters } = identity;
  const fields = {
    file,
    kind: type && mainTypeOf(type),
    architecture,
    variant,
    base_model: labelOfBuild(identity),
    type,
    form,
    format,
    precision,
    rank,
    parameters,
    unusual_imports: unusualImports,
    problem: problem?.code,
    error: problem?.message,
  };
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, value ?? null]));
}

function print(terminal: Terminal, files: Examined[]): void {
  const rows = files.map(({ file, identity = {} }) => [
    file,
    identity.type?.replace("_", " ") ?? "unknown",
    architectureTitle(identity),
    identity.form ?? "",
    identity.precision ?? "",
    identity.rank ?? "",
    identity.parameters ? formatCount(identity.parameters) : "",
  ]);
  printTable(terminal, ["File", "Kind", "Architecture", "Form", "Precision", "Rank", "Parameters"], rows);
  for (const { file, problem } of files) if (problem) printLines(terminal, `${file}: ${problem.message}`);
}

export const identifyCommand: DefineCommand = (program, context) => {
  program.command("identify")
    .description("tell what model files are from their tensors, without the internet or a library")
    .argument("<file...>", "safetensors, GGUF or pickled PyTorch files; pickles are never run")
    .addOption(jsonOption())
    .action(async (paths: string[], { json }: { json?: boolean }) => {
      const files: Examined[] = [];
      for (const path of paths) {
        context.interrupted.throwIfAborted();
        files.push(await examine(path));
      }
      if (json) printJson(context.terminal, files.map(report));
      else print(context.terminal, files);
      if (files.some(({ problem }) => problem)) context.foundProblems();
    });
};
