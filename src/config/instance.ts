/** One process owns a data folder. It holds a lock, and leaves its address there for the others. */
import * as z from "zod";
import { writeAtomically } from "../files/atomic_write.ts";
import { readText, unlessAbsent } from "../files/read.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import * as lenient from "../formats/lenient.ts";
import { LIMITS } from "../formats/limits.ts";
import { below } from "../formats/paths.ts";

const Instance = z.object({
  /** The origin at which this machine reaches the server. */
  url: z.url(),
  /** A bearer token that is valid while the process runs. */
  secret: z.string(),
  pid: z.number(),
  /** Set by a command, which stops serving when it is done. */
  temporary: z.boolean(),
});
export type Instance = z.output<typeof Instance>;

function instanceFile(dataFolder: string): string {
  return below(dataFolder, "run", "instance.json");
}

export async function readInstance(dataFolder: string): Promise<Instance | undefined> {
  return lenient.jsonText(Instance).parse(await readText(instanceFile(dataFolder), LIMITS.settingsBytes));
}

/** The system releases the lock when its process ends in any way, so it is never stale. */
export class DataFolderLock implements AsyncDisposable {
  private constructor(private readonly dataFolder: string, private readonly file: Deno.FsFile) {}

  /** Undefined while another process holds it. */
  static async tryAcquire(dataFolder: string): Promise<DataFolderLock | undefined> {
    const file = await Deno.mkdir(below(dataFolder, "run"), { recursive: true })
      .then(() => Deno.open(below(dataFolder, "run", "lock"), { create: true, write: true }))
      .catch((error: unknown) => {
        throw new AppError("unavailable", `The data folder ${dataFolder} cannot be written: ${causeOf(error)}.`);
      });
    if (!await file.tryLock(true)) return void file.close();
    await unlessAbsent(Deno.remove(instanceFile(dataFolder)));
    return new DataFolderLock(dataFolder, file);
  }

  publish(instance: Instance): Promise<void> {
    return writeAtomically(instanceFile(this.dataFolder), JSON.stringify(instance), { mode: 0o600, disposable: true });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await unlessAbsent(Deno.remove(instanceFile(this.dataFolder)));
    this.file.close();
  }
}
