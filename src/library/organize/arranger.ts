import { chunks } from "../../db/lists.ts";
import { removeEmptyFolders } from "../../files/folders.ts";
import { AppError } from "../../formats/errors.ts";
import type { Kind } from "../../formats/kinds.ts";
import { below } from "../../formats/paths.ts";
import { wildcardMatcher } from "../../formats/wildcard_patterns.ts";
import { pacer } from "../../jobs/pacer.ts";
import { pathOf, requireOnline, stemKey } from "../edit/model_locks.ts";
import type { Model, ModelPlace } from "../model.ts";
import { type Batch, failing, runBatch, type Task } from "./batch.ts";
import { FolderNames } from "./folder_names.ts";
import type { Operation } from "./history.ts";
import type { Mover } from "./mover.ts";
import { alternativeNames, folderOf } from "./placement.ts";
import type { ChangeServices } from "./services.ts";
import { factsOf, type Templates } from "./templates.ts";

export const ORGANIZE_JOB = "organize";

const PAGE = 200;

export interface Arrangement {
  kind: Kind;
  ids: number[];
  /** Left out: the setting. Null: models stay in their folders. */
  folderTemplate?: string | null;
  /** Left out: models keep their names. */
  nameTemplate?: string;
  /** Patterns for the names and paths of models that stay as they are. */
  exclusions?: string[];
  keepBoth: boolean;
}

export interface PlannedMove {
  id: number;
  path: string;
  to: ModelPlace;
  /** Why it will not happen. */
  conflict?: string;
}

export interface ArrangementPlan {
  moves: PlannedMove[];
  unchanged: number;
  excluded: number;
}

export interface Arranged extends Batch {
  plan: ArrangementPlan;
  operation: Operation;
  removedFolders: number;
}

/** What the earlier moves of a plan will have done to the disk. */
interface Foreseen {
  names: FolderNames;
  /** By the key of each place that will be filled, the key of the place from which it is. */
  filled: Map<string, string>;
  vacated: Set<string>;
}

/** Puts many models where templates say, and gives them the names that templates say. */
export class Arranger {
  #isRunning = false;

  constructor(
    private readonly services: ChangeServices,
    private readonly templates: Templates,
    private readonly mover: Mover,
  ) {}

  /** Changes nothing. */
  async plan(arrangement: Arrangement, signal?: AbortSignal): Promise<ArrangementPlan> {
    const { library: { models }, workers } = this.services;
    this.#check(arrangement);
    const exclusions = (arrangement.exclusions ?? []).map(wildcardMatcher);
    const plan: ArrangementPlan = { moves: [], unchanged: 0, excluded: 0 };
    const foreseen: Foreseen = { names: new FolderNames(workers), filled: new Map(), vacated: new Set() };
    const pace = pacer();
    for (const page of chunks(arrangement.ids, PAGE)) {
      await pace();
      signal?.throwIfAborted();
      for (const model of await models.byIds(page)) {
        if (model.kind !== arrangement.kind || model.missing) continue;
        const spellings = [model.file, below(model.folder, model.file), model.path];
        if (exclusions.some((matches) => spellings.some(matches))) plan.excluded++;
        else {
          const move = await this.#planMove(model, arrangement, foreseen);
          if (pathOf(move.to) === model.path) plan.unchanged++;
          else plan.moves.push(move);
        }
      }
    }
    return plan;
  }

  /** Plans and moves, as one job and one operation. `failures` are reported among its results. */
  async run(arrangement: Arrangement, failures: Task[] = []): Promise<Arranged> {
    this.#check(arrangement);
    if (this.#isRunning) throw new AppError("conflict", "Models are being organised already. Wait for that to end.");
    this.#isRunning = true;
    const operation = this.services.history.begin("organize", arrangement.kind.id);
    const done = { plan: { moves: [], unchanged: 0, excluded: 0 } as ArrangementPlan, operation, removedFolders: 0 };
    const taskOf = (move: PlannedMove): Task =>
      move.conflict ? failing(move.path, new AppError("conflict", move.conflict)) : {
        path: move.path,
        run: async (signal) => {
          const model = await this.services.library.models.at(move.path, arrangement.kind);
          await this.mover.move(model, move.to, operation, { signal });
          done.removedFolders += await this.#tidy(model);
          return { newPath: pathOf(move.to) };
        },
      };
    try {
      const batch = await runBatch(this.services, { type: ORGANIZE_JOB, scope: arrangement.kind.id }, async (job) => {
        done.plan = await this.plan(arrangement, job.signal);
        job.progress({ total: done.plan.moves.length + failures.length });
        return [...done.plan.moves.map(taskOf), ...failures];
      });
      return { ...batch, ...done };
    } finally {
      this.#isRunning = false;
    }
  }

  /** Refuses a wrong template even when there is no model to try it on. */
  #check({ kind, folderTemplate, nameTemplate }: Arrangement): void {
    if (folderTemplate !== null) this.templates.folderFor(kind, {}, { folderTemplate });
    if (nameTemplate) this.templates.nameFor(kind, nameTemplate, {});
  }

  /** Removes the folders that a move left empty, up to the nearest root. */
  #tidy(from: Model): Promise<number> {
    return removeEmptyFolders(folderOf(from), this.services.library.roots.locate(from.path).root.path);
  }

  async #planMove(model: Model, arrangement: Arrangement, foreseen: Foreseen): Promise<PlannedMove> {
    const { kind, folderTemplate, nameTemplate, keepBoth } = arrangement;
    const { id, path, root } = model;
    const facts = factsOf(model);
    const stem = nameTemplate ? this.templates.nameFor(kind, nameTemplate, facts) : model.stem;
    const wanted = folderTemplate === null ? model.folder : this.templates.folderFor(kind, facts, { folderTemplate });
    const to = { root, folder: wanted, file: stem + model.file.slice(model.stem.length) };
    try {
      if (wanted !== model.folder) to.folder = await foreseen.names.spelling(root.path, wanted);
      if (pathOf(to) !== path) requireOnline(root);
      for (const file of alternativeNames(to.file, model.sha256)) {
        const conflict = await this.#reserve(model, Object.assign(to, { file }), foreseen);
        if (!conflict || !keepBoth) return { id, path, to, conflict };
      }
    } catch (error) {
      if (!(error instanceof AppError)) throw error;
      return { id, path, to, conflict: error.message };
    }
    return { id, path, to };
  }

  /** Returns what is in the way, or else notes that the model will be there. */
  async #reserve(model: Model, to: ModelPlace, { names, filled, vacated }: Foreseen): Promise<string | undefined> {
    if (pathOf(to) === model.path) return undefined;
    const [source, target] = [stemKey(model), stemKey(to)];
    const isTwin = filled.get(target) === source && to.file === model.file;
    if (filled.has(target) && !isTwin) return `Another model gets this name first: ${pathOf(to)}`;
    const obstacle = vacated.has(pathOf(to)) ? undefined : await this.mover.obstacle(model, to, names);
    if (obstacle) return obstacle;
    filled.set(target, source);
    vacated.add(model.path);
  }
}
