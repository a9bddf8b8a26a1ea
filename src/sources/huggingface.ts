import * as z from "zod";
import type { Host } from "../config/host.ts";
import type { Settings } from "../config/settings.ts";
import { AppError } from "../formats/errors.ts";
import * as lenient from "../formats/lenient.ts";
import type { FileSource } from "./file_source.ts";
import type { RepoLink } from "./links.ts";
import { originOf } from "./origins.ts";
import { RemoteError } from "./remote_error.ts";
import type { CallOptions, Web } from "./web.ts";

const MAX_PAGES = 50;
const WHERE_THE_TOKEN_GOES = "enter a token from huggingface.co/settings/tokens in Settings, or set HF_TOKEN";

const Entries = z.array(lenient.maybe(z.object({
  type: z.literal("file"),
  path: z.string(),
  size: lenient.number,
  lfs: lenient.maybe(z.object({ oid: lenient.sha256, size: lenient.number })),
})));

export interface RepoFile {
  path: string;
  size?: number;
  /** Known for all but small files. */
  sha256?: string;
}

function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

export function repoPage(repo: string): string {
  return `https://huggingface.co/${repo}`;
}

export class HuggingFace {
  constructor(private readonly web: Web, private readonly host: Host, private readonly settings: Settings) {}

  /** Every file below a folder of a repository. */
  async files({ repo, revision }: RepoLink, folder = "", options?: CallOptions): Promise<RepoFile[]> {
    const origin = originOf(this.host, "huggingface");
    const tree = `${origin}/api/models/${repo}/tree/${encodeURIComponent(revision)}`;
    const files: RepoFile[] = [];
    let next: URL | null = new URL(`${tree}${folder && `/${encodePath(folder)}`}?recursive=true`);
    for (let pages = 0; next; pages++) {
      if (pages === MAX_PAGES) {
        throw new AppError("too_large", `${repo} has too many files. Link to one of its folders.`);
      }
      const page: { entries: z.output<typeof Entries>; link: string } = await this.web.json(
        origin + next.pathname + next.search,
        (json, headers) => {
          const entries = Entries.safeParse(json).data;
          return entries && { entries, link: headers.get("Link") ?? "" };
        },
        { ...options, token: this.#token },
      ).catch((error: unknown) => {
        throw error instanceof RemoteError ? this.#explain(error, repo) : error;
      });
      for (const { path, size, lfs } of page.entries.filter((entry) => !!entry)) {
        files.push({ path, size: lfs?.size ?? size, sha256: lfs?.oid });
      }
      const link = /<([^>]+)>;\s*rel="?next/.exec(page.link)?.[1];
      next = link ? URL.parse(link, origin) : null;
    }
    return files;
  }

  fileSource({ repo, revision }: RepoLink, path: string): FileSource {
    return {
      url: `${originOf(this.host, "huggingface")}/${repo}/resolve/${encodeURIComponent(revision)}/${encodePath(path)}`,
      token: this.#token,
      explain: (error) => this.#explain(error, repo),
    };
  }

  get #token(): string {
    return this.host.env.HF_TOKEN?.trim() || this.settings.values.huggingface_token.trim();
  }

  #explain(error: RemoteError, repo: string): RemoteError {
    const { trouble, refusal } = error;
    const code = refusal.headers?.get("X-Error-Code");
    const explained = (message: string, as = trouble): RemoteError => new RemoteError(as, message, refusal);
    if (code === "GatedRepo") {
      return explained(`${repo} is gated. Accept its terms at ${repoPage(repo)}, then ${WHERE_THE_TOKEN_GOES}.`);
    }
    if (code === "RevisionNotFound") return explained(`${repo} has no such branch or commit. Check the address.`);
    if (code === "EntryNotFound") return explained(`${repo} has no such file or folder. Check the address.`);
    if (code === "RepoNotFound" || trouble === "login" || trouble === "missing") {
      return explained(`${repo} does not exist, or is private. Check the address, or ${WHERE_THE_TOKEN_GOES}.`);
    }
    if (refusal.status === 403) {
      return explained(`Hugging Face refuses access to ${repo} (403). Check your token's rights.`);
    }
    return refusal.status === 429 && !this.#token
      ? explained(`${error.message} For a higher limit, ${WHERE_THE_TOKEN_GOES}.`)
      : error;
  }
}
