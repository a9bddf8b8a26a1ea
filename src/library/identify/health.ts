/** What is wrong in the library, from the index: scans have read the headers, and a deep check the bytes. */
import { sql } from "kysely";
import { KINDS } from "../../formats/kinds.ts";
import type { Problem } from "../../formats/model_file.ts";
import { below } from "../../formats/paths.ts";
import type { Foundation } from "../../foundation.ts";
import type { Library } from "../library.ts";
import type { Model } from "../model.ts";
import { properPlace } from "./proper_place.ts";

type Services = Pick<Foundation, "db" | "memo" | "settings"> & { library: Library };

export interface Finding {
  code: Problem["code"] | "hash_mismatch" | "unchecked" | "wrong_folder" | "offline";
  path: string;
  message: string;
  /** Absent if the finding is about a folder or a link. */
  model?: Model;
  /** The path to which a model in the wrong folder would move. */
  moveTo?: string;
}

export interface HealthReport {
  checked: number;
  /** How many files and folders have something wrong with them. */
  faulty: number;
  /** How many have nothing wrong but their folder. */
  misplaced: number;
  /** Faults come first. */
  findings: Finding[];
}

const HASH_MISMATCH =
  "The bytes do not match the stored hash: the file is damaged, or was changed after it was hashed.";

/** A mismatch lapses when its file changes again. */
const MISMATCHED = sql<number>`id IN (
  SELECT model_id FROM hash_mismatches AS found JOIN models AS now ON now.id = model_id
  WHERE NOT accepted AND found.size = now.size AND found.mtime = now.mtime
)`;

async function folderFindings({ roots, scanner }: Library): Promise<Finding[]> {
  const obstacles = (await Promise.all(KINDS.map((kind) => scanner.obstacles(kind)))).flat();
  return [
    ...roots.all().filter(({ online }) => !online)
      .map(({ path }): Finding => ({ code: "offline", path, message: "The folder is offline." })),
    ...obstacles.map((obstacle): Finding => ({ code: "unreadable", ...obstacle })),
  ];
}

function modelFindings(services: Services, model: Model, isMismatched: boolean): Finding[] {
  const findings: Omit<Finding, "path">[] = [...model.problems];
  if (isMismatched) findings.push({ code: "hash_mismatch", message: HASH_MISMATCH });
  if (model.belongsIn) {
    const place = properPlace(services, model);
    findings.push({
      code: "wrong_folder",
      message: `Its tensors are those of: ${model.identity.type?.replace("_", " ")}. It belongs in ${model.belongsIn}.`,
      moveTo: place && below(place.root.path, place.folder, place.file),
    });
  }
  return findings.map((finding) => ({ ...finding, path: model.path, model }));
}

/** The findings of at most `limit` files, and the counts of all. */
export async function healthReport(services: Services, limit: number): Promise<HealthReport> {
  const { db, memo, library } = services;
  const listed = db.selectFrom("models").where(sql<boolean>`+hidden = 0`);
  const isFaulty = sql<number>`(has_problems OR ${MISMATCHED})`;
  const [counts] = await memo.summary(listed.select([
    sql<number>`count(*)`.as("checked"),
    sql<number>`total(${isFaulty})`.as("faulty"),
    sql<number>`total(misplaced AND NOT ${isFaulty})`.as("misplaced"),
  ]));
  const { checked, faulty, misplaced } = counts!;
  const rows = faulty + misplaced === 0 ? [] : await memo.summary(
    listed.select(["id", MISMATCHED.as("mismatched")]).where(sql<boolean>`(misplaced OR ${isFaulty})`)
      .orderBy(isFaulty, "desc").orderBy("kind").orderBy("path_key").limit(limit),
  );
  const mismatched = new Set(rows.filter((row) => row.mismatched).map(({ id }) => id));
  const models = await library.models.byIds(rows.map(({ id }) => id));
  const folders = await folderFindings(library);
  return {
    checked,
    faulty: faulty + folders.length,
    misplaced,
    findings: [
      ...folders.slice(0, limit),
      ...models.flatMap((model) => modelFindings(services, model, mismatched.has(model.id))),
    ],
  };
}
