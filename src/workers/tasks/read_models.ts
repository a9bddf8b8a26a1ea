/** The second step of a scan: reads the side files and headers of the models that changed. */
import { isAbsolute } from "node:path";
import * as z from "zod";
import { mtimeOf, openByteSource, readTextSync } from "../../files/read.ts";
import { CivitaiVersion } from "../../formats/civitai.ts";
import { AppError, causeOf } from "../../formats/errors.ts";
import { parseJson, requireObject } from "../../formats/json.ts";
import { kindById } from "../../formats/kinds.ts";
import { LIMITS } from "../../formats/limits.ts";
import { mediaTypeOf } from "../../formats/media.ts";
import { claimedHash, describeModel, type ModelFacts, type SideFiles } from "../../formats/model_facts.ts";
import { examineModelFile, type FileFacts, isSafetensors, type Problem } from "../../formats/model_file.ts";
import { type Imported, mergeImported, OTHER_TOOL_ROLES, OTHER_TOOLS } from "../../formats/other_tools.ts";
import { absolute, below, relativeInside, splitFolder, stemOf } from "../../formats/paths.ts";
import { readSafetensorsHeader, type SafetensorsHeader } from "../../formats/safetensors.ts";
import type { MetadataRole } from "../../formats/side_files.ts";
import { Sidecar } from "../../formats/sidecar.ts";
import { type TrainedWords, trainedWords, type Training, trainingOf } from "../../formats/training.ts";
import type { ModelEntry } from "./model_entry.ts";

export interface ReadRequest {
  entry: ModelEntry;
  kindId: string;
  folderSubType: string;
  computedHash?: string;
}

export interface Preview {
  /** Relative to the root. */
  path: string;
  mtime: number;
}

export interface ModelReading {
  facts: ModelFacts;
  preview?: Preview;
  claimedHash?: string;
  /** When the model was first imported, in Unix seconds, if its sidecar says. */
  added?: number;
  /** Whether a file could not be opened, so that the next scan has to try again. */
  incomplete: boolean;
}

const COMPILED = new Map<z.ZodType, z.ZodType>();

/** On first use, because every worker loads this file and few of them read models. */
function compiled<Schema extends z.ZodType>(schema: Schema): Schema {
  return COMPILED.getOrInsertComputed(schema, () => z.compile(schema)) as Schema;
}

function readSideFile<T>(
  entry: ModelEntry,
  role: MetadataRole,
  schema: z.ZodType<T>,
  problems: Problem[],
): T | undefined {
  const name = entry.metadata[role]?.name;
  if (name === undefined) return undefined;
  try {
    // The sidecar of a model on a read-only root is in the data folder.
    const path = isAbsolute(name) ? name : below(entry.rootPath, entry.folder, name);
    const document = parseJson(readTextSync(path, LIMITS.sideFileBytes, name), name);
    return compiled(schema).parse(role === "a1111" ? document : requireObject(document, name));
  } catch (error) {
    problems.push(
      error instanceof AppError
        ? { code: "bad_side_file", message: error.message }
        : { code: "unreadable", message: `${name} cannot be read: ${causeOf(error)}.` },
    );
  }
}

function readOtherTools(entry: ModelEntry, problems: Problem[]): Imported | undefined {
  const found = OTHER_TOOL_ROLES.flatMap((role) => readSideFile(entry, role, OTHER_TOOLS[role], problems) ?? []);
  return found.length > 0 ? mergeImported(found) : undefined;
}

function readFileFacts(entry: ModelEntry): FileFacts {
  try {
    using source = openByteSource(below(entry.rootPath, entry.folder, entry.file), entry.size);
    return examineModelFile(entry.file, source);
  } catch (error) {
    return { problem: { code: "unreadable", message: `The file cannot be read: ${causeOf(error)}.` } };
  }
}

/** A picture that the sidecar names elsewhere in the same root. */
function previewElsewhere(entry: ModelEntry, named: string): Preview | undefined {
  const path = mediaTypeOf(named) && relativeInside(entry.rootPath, absolute(entry.rootPath, entry.folder, named));
  try {
    return path ? { path, mtime: mtimeOf(Deno.statSync(below(entry.rootPath, path))) } : undefined;
  } catch {
    return undefined;
  }
}

/** The sidecar's choice stands, also when its path is from another drive letter or system. */
function choosePreview(entry: ModelEntry, sidecar: Sidecar | undefined): Preview | undefined {
  const named = sidecar?.preview_url?.replaceAll("\\", "/") ?? "";
  const chosen = entry.previews.find(({ name }) => name === splitFolder(named).file);
  const elsewhere = chosen ? undefined : previewElsewhere(entry, named);
  const beside = chosen ?? entry.previews[0];
  return elsewhere ?? (beside && { path: below(entry.folder, beside.name), mtime: beside.mtime });
}

function readModel({ entry, kindId, folderSubType, computedHash }: ReadRequest): ModelReading {
  const problems: Problem[] = [];
  const sideFiles: SideFiles = {
    sidecar: readSideFile(entry, "sidecar", Sidecar, problems),
    civitaiInfo: readSideFile(entry, "civitaiInfo", CivitaiVersion, problems),
    imported: readOtherTools(entry, problems),
  };
  const facts = describeModel({
    ...sideFiles,
    kind: kindById(kindId)!,
    folderSubType,
    stem: stemOf(entry.file),
    size: entry.size,
    file: readFileFacts(entry),
    problems,
    computedHash,
  });
  return {
    facts,
    preview: choosePreview(entry, sideFiles.sidecar),
    claimedHash: claimedHash(sideFiles, entry.size),
    added: sideFiles.sidecar?.modified,
    incomplete: facts.problems.some(({ code }) => code === "unreadable"),
  };
}

export function readModels(requests: ReadRequest[]): ModelReading[] {
  return requests.map(readModel);
}

function readHeaderMetadata(path: string): SafetensorsHeader["metadata"] {
  if (!isSafetensors(path)) return {};
  using source = openByteSource(path);
  return readSafetensorsHeader(source).metadata;
}

export function readTrainedWords(path: string): TrainedWords & { training: Training } {
  const metadata = readHeaderMetadata(path);
  return { ...trainedWords(metadata), training: trainingOf(metadata) };
}
