import { writeAtomically } from "../../files/atomic_write.ts";
import { namesIn } from "../../files/folders.ts";
import { tryStat, unlessAbsent } from "../../files/read.ts";
import { AppError } from "../../formats/errors.ts";
import { below } from "../../formats/paths.ts";

export type SnapshotType = "auto" | "manual" | "before-restore";

export interface Snapshot {
  name: string;
  type: string;
  /** Unix seconds. */
  time: number;
  size: number;
}

/** Unlike upstream's names, so that neither program removes the other's from a folder that they share. */
const NAME = /^lora-manager-snapshot-(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d\.\d{3})Z-([a-z-]+)\.zip$/;

export function timeStamp(): string {
  return new Date().toISOString().replace(/[-:]/g, "");
}

/** The backups in the data folder. */
export class Snapshots {
  readonly folder: string;

  constructor(dataFolder: string) {
    this.folder = below(dataFolder, "backups");
  }

  /** Newest first. */
  async list(): Promise<Snapshot[]> {
    const names = (await namesIn(this.folder)).filter((name) => NAME.test(name)).sort().reverse();
    return await Promise.all(names.map(async (name) => ({
      name,
      type: name.replace(NAME, "$7"),
      time: Date.parse(name.replace(NAME, "$1-$2-$3T$4:$5:$6Z")) / 1000,
      size: (await tryStat(below(this.folder, name)))?.size ?? 0,
    })));
  }

  async read(name: string): Promise<Uint8Array> {
    const bytes = NAME.test(name) && await unlessAbsent(Deno.readFile(below(this.folder, name)));
    if (!bytes) throw new AppError("not_found", `There is no snapshot ${name}.`);
    return bytes;
  }

  /** Keeps the newest `retained` of its type. */
  async add(type: SnapshotType, zip: Uint8Array, retained: number): Promise<Snapshot> {
    const name = `lora-manager-snapshot-${timeStamp()}-${type}.zip`;
    await Deno.mkdir(this.folder, { recursive: true });
    await writeAtomically(below(this.folder, name), zip, { mode: 0o600 });
    const all = await this.list();
    for (const old of all.filter((other) => other.type === type && other.name !== name).slice(retained - 1)) {
      await unlessAbsent(Deno.remove(below(this.folder, old.name)));
    }
    return all.find((snapshot) => snapshot.name === name)!;
  }
}
