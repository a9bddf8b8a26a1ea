/** Before a walk: which roots can be reached, and which are only another name for part of another root. */
import { realPathOrSelf } from "../../files/folders.ts";
import { tryStat } from "../../files/read.ts";
import type { Kind } from "../../formats/kinds.ts";
import { isInside } from "../../formats/paths.ts";
import type { WalkRequest } from "../../workers/tasks/walk.ts";
import type { Root } from "../roots.ts";

export interface Survey {
  /** The roots to walk. */
  walked: Root[];
  offline: Root[];
  boundaries: Omit<WalkRequest, "starts">;
}

async function isEmpty(path: string): Promise<boolean> {
  try {
    for await (const _ of Deno.readDir(path)) return false;
    return true;
  } catch {
    // The walk reports an unreadable folder, with its cause.
    return false;
  }
}

export class Surveyor {
  /** For each root, the folder that was last seen there with something in it. */
  readonly #identities = new Map<number, string>();

  /** `hasModels` says whether the index lists any below a root. */
  constructor(private readonly hasModels: (root: Root) => Promise<boolean>) {}

  async survey(kind: Kind, roots: readonly Root[]): Promise<Survey> {
    const resolved = await Promise.all(roots.map(async (root) => ({
      root,
      realPath: await realPathOrSelf(root.path),
      online: root.kind !== kind || await this.#isOnline(root),
    })));
    const own = resolved.filter(({ root, online }) => root.kind === kind && online);
    const walked = own.filter((inner, index) =>
      !own.some((outer, outerIndex) =>
        outer.realPath === inner.realPath
          ? outerIndex < index
          : outer.root.folderKey === inner.root.folderKey && isInside(outer.realPath, inner.realPath) &&
            !resolved.some(({ root, realPath }) =>
              root.kind !== kind && isInside(outer.realPath, realPath) && isInside(realPath, inner.realPath) &&
              realPath !== outer.realPath
            )
      )
    );
    return {
      walked: walked.map(({ root }) => root),
      offline: resolved.filter(({ online }) => !online).map(({ root }) => root),
      boundaries: {
        extensions: kind.extensions,
        listedElsewhere: walked.map(({ realPath }) => realPath),
        foreign: resolved.filter(({ root }) => root.kind !== kind).map(({ realPath }) => realPath),
      },
    };
  }

  /** An empty folder where models were is a mount point without its drive, unless it was seen being emptied. */
  async #isOnline(root: Root): Promise<boolean> {
    const info = await tryStat(root.path);
    if (!info?.isDirectory) return false;
    const identity = `${info.dev}:${info.ino}:${info.birthtime?.getTime()}`;
    if (await isEmpty(root.path)) return this.#identities.get(root.id) === identity || !await this.hasModels(root);
    this.#identities.set(root.id, identity);
    return true;
  }
}
