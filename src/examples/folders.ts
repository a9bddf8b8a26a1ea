/** Where example images lie: `<root>/<sha256>/`, with a level for the library between when there are several. */
import type { Settings } from "../config/settings.ts";
import { entriesIn } from "../files/folders.ts";
import { isFolder } from "../files/read.ts";
import { isVideo, mediaTypeOf } from "../formats/media.ts";
import { below } from "../formats/paths.ts";
import { compareText, naturalKey } from "../formats/text.ts";

export interface ExampleFile {
  name: string;
  path: string;
  isVideo: boolean;
  /** Of `image_<n>`: its place among Civitai's images. */
  index?: number;
  /** Of `custom_<id>`. */
  id?: string;
}

function folderNameOf(library: string): string {
  return library.replace(/[^A-Za-z0-9_.-]/gu, "_").replace(/^\.*$/, "_$&");
}

export class ExampleFolders {
  constructor(private readonly settings: Settings) {}

  get root(): string {
    return this.settings.values.example_images_path || below(this.settings.data.path, "example_images");
  }

  /** Where the library in use puts new folders. */
  get libraryRoot(): string {
    const { libraries, activeLibrary } = this.settings.view;
    return libraries.size > 1 ? below(this.root, folderNameOf(activeLibrary)) : this.root;
  }

  /** Every folder that may hold those of models, the library's own first. */
  get allRoots(): string[] {
    const others = [...this.settings.view.libraries.keys()].map((name) => below(this.root, folderNameOf(name)));
    return [...new Set([this.libraryRoot, this.root, ...others])];
  }

  /** A folder that exists is used where it is, so adding or removing a library moves nothing. */
  async folderOf(sha256: string): Promise<string> {
    for (const root of this.allRoots) if (await isFolder(below(root, sha256))) return below(root, sha256);
    return below(this.libraryRoot, sha256);
  }

  async files(sha256: string): Promise<ExampleFile[]> {
    if (!sha256) return [];
    const folder = await this.folderOf(sha256);
    const names = (await entriesIn(folder)).filter(({ name, isDirectory }) => !isDirectory && mediaTypeOf(name))
      .map(({ name }) => name).sort((a, b) => compareText(naturalKey(a), naturalKey(b)));
    return names.map((name) => {
      const [, index, id] = /^(?:image_(\d+)|custom_(.+))\.\w+$/i.exec(name) ?? [];
      return { name, path: below(folder, name), isVideo: isVideo(name), index: index ? Number(index) : undefined, id };
    });
  }
}
