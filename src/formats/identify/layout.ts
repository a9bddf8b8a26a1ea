/** A file's tensors, grouped into layers under normalised names, and the clues that rules look for in them. */
import { LRUCache } from "lru-cache";
import { parseTensorName, type Part, type Role, type TensorName, withoutIndexes } from "./naming.ts";

export interface TensorInfo {
  dtype: string;
  /** Outputs first, as PyTorch has it. */
  shape: number[];
}

export type Tensors = Record<string, TensorInfo>;

/** The tensors whose names differ only in their indexes. */
export interface Group extends TensorName {
  keys: string[];
}

/** A layer that a rule needs. Every condition that is given must hold. */
export interface Clue {
  layer: RegExp;
  /** Default: `main`. */
  part?: Part;
  /** The layer takes one of these widths. For an adapter, that is the width of the layer that it adapts. */
  takes?: number[];
  gives?: number[];
  /** The least and the most blocks that the layer's first index may imply. */
  blocks?: [number, number];
  /** One of its tensors has a name like this, as the file spells it. */
  spelled?: RegExp;
  dimensions?: number;
}

type Side = 0 | 1;
const OUTPUTS = 0, INPUTS = 1;

/** The roles whose own shape gives the outputs, and the inputs, of their layer. */
const SHOWS_WIDTH: readonly [Role[], Role[]] = [["weight", "difference", "up"], ["weight", "difference", "down"]];

const FIRST_INDEX = /[._](\d+)[._]/;

interface Rule {
  clues: Clue[];
}

/** For each table of rules, those whose layers a file has at all. */
type Candidates = Map<readonly Rule[], Rule[]>;

/** Nearly every rule fails on the names alone, and the files of a library have few sets of names between them. */
const CANDIDATES = new LRUCache<string, Candidates>({
  max: 200,
  maxSize: 1_000_000,
  sizeCalculation: (_, names) => names.length + 1,
  memoMethod: () => new Map(),
});

export class Layout {
  readonly groups: Group[] = [];
  readonly #layerNames: string[];
  readonly #candidates: Candidates;

  constructor(readonly tensors: Tensors) {
    for (const [pattern, keys] of Map.groupBy(Object.keys(tensors), withoutIndexes)) {
      this.groups.push({ ...parseTensorName(pattern), keys });
    }
    this.#layerNames = [...new Set(this.groups.map(({ layer }) => layer))];
    this.#candidates = CANDIDATES.memo(this.#layerNames.join("\n"));
  }

  /** The first rule whose clues all hold. */
  firstMatch<R extends Rule>(rules: readonly R[]): R | undefined {
    const isNamed = ({ layer }: Clue): boolean => this.#layerNames.some((name) => layer.test(name));
    const candidates = this.#candidates.getOrInsertComputed(
      rules,
      () => rules.filter(({ clues }) => clues.every(isNamed)),
    );
    return (candidates as R[]).find(({ clues }) => clues.every((clue) => this.has(clue)));
  }

  has({ layer, part = "main", takes, gives, blocks, spelled, dimensions }: Clue): boolean {
    const groups = this.groups.filter((group) => group.part === part && layer.test(group.layer));
    if (groups.length === 0) return false;
    const some = (test: (key: string, group: Group) => boolean): boolean =>
      groups.some((group) => group.keys.some((key) => test(key, group)));
    return (!takes || some((key, { role }) => takes.includes(this.#width(key, role, INPUTS)))) &&
      (!gives || some((key, { role }) => gives.includes(this.#width(key, role, OUTPUTS)))) &&
      (!spelled || some((key) => spelled.test(key))) &&
      (!dimensions || some((key) => this.shapeOf(key).length === dimensions)) &&
      (!blocks || (some((key) => blockOf(key) >= blocks[0]) && !some((key) => blockOf(key) > blocks[1])));
  }

  shapeOf(key: string): number[] {
    return this.tensors[key]?.shape ?? [];
  }

  /** NaN if this tensor does not show it. */
  #width(key: string, role: Role, side: Side): number {
    const shape = this.shapeOf(key);
    if (role === "kronecker") return this.#factorWidth(key, 1, side) * this.#factorWidth(key, 2, side);
    if (role === "rotation" && side === OUTPUTS && shape.length === 3) return shape[0]! * shape[1]!;
    return SHOWS_WIDTH[side].includes(role) ? shape[side] ?? NaN : NaN;
  }

  /** A LoKr is the Kronecker product of two factors, each of which is stored whole or as a product of `a` and `b`. */
  #factorWidth(key: string, factor: 1 | 2, side: Side): number {
    const stored = (piece: string): number | undefined =>
      this.shapeOf(key.replace(/lokr_w1(_a)?/, `lokr_w${factor}${piece}`))[side];
    return stored("") ?? stored(side === OUTPUTS ? "_a" : "_b") ?? NaN;
  }
}

/** Counted from one. */
function blockOf(key: string): number {
  return Number(FIRST_INDEX.exec(key)?.[1]) + 1;
}

/** For the rule tables. */
export function clue(layer: RegExp, conditions: Omit<Clue, "layer"> = {}): Clue {
  return { layer, ...conditions };
}
