// Civitai, CivArchive and Hugging Face on loopback, after their recorded replies and documented errors.
import { lora, PNG, sha256 } from "./fixtures.ts";
import { type Answer, LoopbackServer, type Seen } from "./stand_in_server.ts";
import type { TestOptions } from "./test_app.ts";

type Fields = Record<string, unknown>;
type File = Fields & { id: number; name: string; hashes: Record<string, string> };
type Version = Fields & { id: number; name: string; files: File[]; images: (Fields & { url: string })[] };
type Model = Fields & { id: number; name: string; modelVersions: Version[]; creator?: { username: string } };

/** Any other field of Civitai's may be given too. */
export interface VersionSpec extends Fields {
  id?: number;
  /** The content of its one file. `files` gives several. */
  bytes?: Uint8Array;
  fileName?: string;
  files?: (Fields & { name: string; bytes: Uint8Array })[];
  images?: (Fields & { bytes?: Uint8Array })[];
}

const notFound = (error: string): Answer => ({ status: 404, body: { error } });

export class StandIn implements AsyncDisposable {
  readonly civitai = new LoopbackServer((request) => this.#civitai(request));
  readonly civarchive = new LoopbackServer((request) => this.#civarchive(request));
  readonly huggingface = new LoopbackServer((request) => this.#huggingface(request));
  /** The other origin to which downloads are redirected. It serves the images too. */
  readonly storage = new LoopbackServer((request) => this.#storage(request));
  /** If set, Civitai's downloads need this key. */
  requiredKey?: string;

  readonly #models = new Map<number, Model>();
  readonly #byHash = new Map<string, [Model, Version]>();
  readonly #removed = new Set<number>();
  readonly #archived = new Set<number>();
  readonly #images = new Map<number, Fields>();
  readonly #repos = new Map<string, { files: Record<string, Uint8Array>; token?: string }>();
  readonly #stored = new Map<string, Uint8Array>();
  #lastId = 5_000_000;

  static async start(): Promise<StandIn> {
    const standIn = new StandIn();
    await Promise.all(standIn.#servers.map((server) => server.start()));
    return standIn;
  }

  get #servers(): LoopbackServer[] {
    return [this.civitai, this.civarchive, this.huggingface, this.storage];
  }

  get env(): Record<string, string> {
    return {
      LORA_MANAGER_CIVITAI_URL: this.civitai.url,
      LORA_MANAGER_CIVARCHIVE_URL: this.civarchive.url,
      LORA_MANAGER_HF_URL: this.huggingface.url,
    };
  }

  /** For `testApp`: points it here, with short waits between attempts. */
  options(settings: object = {}, env: Record<string, string> = {}): TestOptions {
    const quick = { network_first_retry_seconds: 0.005, network_requests_per_second: 10_000 };
    return { env: { ...this.env, ...env }, settings: { ...quick, ...settings } };
  }

  /** Serves bytes, and returns their address. */
  host(path: string, bytes: Uint8Array): string {
    this.#stored.set(path, bytes);
    return this.storage.url + path;
  }

  /** Publishes a model, with the newest version first. The same id again replaces it. */
  publish({ versions = [{}], ...fields }: Fields & { id?: number; versions?: VersionSpec[] } = {}): Model {
    return this.#add({
      id: ++this.#lastId,
      name: "Ink Wash",
      type: "LORA",
      description: "<p>Brush strokes</p>",
      tags: ["style", "ink"],
      creator: { username: "mei" },
      allowNoCredit: false,
      allowCommercialUse: ["Image"],
      allowDerivatives: true,
      allowDifferentLicense: true,
      ...fields,
      modelVersions: versions.map((version) => this.#version(version)),
    });
  }

  /** Publishes a recorded `/models/{id}` reply, with every address in it turned into one of ours. */
  publishRecorded(json: string): Model {
    return this.#add(JSON.parse(this.localized(json)));
  }

  localized(json: string): string {
    return json.replace(/https:\/\/civitai\.com(?=\/api\/)/g, this.civitai.url)
      .replace(/("(?:url|image|image_url)":\s*")https?:\/\/[^/"]+/g, `$1${this.storage.url}/recorded`);
  }

  /** Takes a model off Civitai. CivArchive may still know it. */
  remove(modelId: number, { archived = false } = {}): void {
    this.#removed.add(modelId);
    if (archived) this.#archived.add(modelId);
  }

  /** Posts an image, and returns the address of its page. */
  postImage(
    { id = ++this.#lastId, bytes = PNG, ...fields }: Fields & { id?: number; bytes?: Uint8Array } = {},
  ): string {
    const url = this.host(`/images/${id}/original=true/${id}.jpeg`, bytes);
    this.#images.set(id, { id, url, type: "image", nsfwLevel: "None", browsingLevel: 1, meta: null, ...fields });
    return `https://civitai.com/images/${id}`;
  }

  /** With a token, the repository is gated. */
  addRepo(repo: string, files: Record<string, Uint8Array>, { token = undefined as string | undefined } = {}): void {
    this.#repos.set(repo, { files, token });
  }

  async goOffline(): Promise<void> {
    await Promise.all(this.#servers.map((server) => server.stop()));
  }

  async goOnline(): Promise<void> {
    await Promise.all(this.#servers.map((server) => server.start()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.goOffline();
  }

  #add(model: Model): Model {
    this.#models.set(model.id, model);
    for (const version of model.modelVersions) {
      for (const { hashes } of version.files) {
        for (const hash of Object.values(hashes ?? {})) this.#byHash.set(hash, [model, version]);
      }
    }
    return model;
  }

  #version({ id = ++this.#lastId, bytes = lora(), fileName, files, images = [{}], ...fields }: VersionSpec): Version {
    const downloadUrl = `${this.civitai.url}/api/download/models/${id}`;
    return {
      id,
      name: "v1",
      baseModel: "SDXL 1.0",
      publishedAt: "2025-02-08T11:29:04.487Z",
      availability: "Public",
      trainedWords: ["inkwash"],
      downloadUrl,
      ...fields,
      files: (files ?? [{ name: fileName ?? `ink_${id}.safetensors`, bytes }]).map(({ bytes, ...file }, index) => {
        const fileId = id * 10 + index, hash = sha256(bytes).toUpperCase();
        this.host(`/files/${fileId}`, bytes);
        return {
          id: fileId,
          type: "Model",
          sizeKB: bytes.length / 1024,
          primary: index === 0,
          metadata: { format: "SafeTensor" },
          hashes: { SHA256: hash, AutoV2: hash.slice(0, 10) },
          downloadUrl: `${downloadUrl}?fileId=${fileId}`,
          ...file,
        };
      }),
      images: images.map(({ bytes = PNG, ...image }, index) => ({
        url: this.host(`/images/${id}-${index}/original=true/${index}.jpeg`, bytes),
        type: "image",
        nsfwLevel: 1,
        ...image,
      })),
    };
  }

  #withVersion(id: number): [Model, Version] | undefined {
    for (const model of this.#models.values()) {
      const version = model.modelVersions.find((one) => one.id === id);
      if (version) return [model, version];
    }
  }

  /** A version as it is sent alone: with a short `model`, and without tags or creator. */
  #alone(found: [Model, Version] | undefined): Version | undefined {
    if (!found || this.#removed.has(found[0].id)) return undefined;
    const [{ id, name, type }, version] = found;
    return { ...version, modelId: id, model: { name, type, nsfw: false, poi: false } };
  }

  #civitai({ method, url: { pathname, searchParams: query }, headers, body }: Seen): Answer {
    const last = pathname.split("/").at(-1)!;
    const listed = (id: number) => this.#removed.has(id) ? undefined : this.#models.get(id);
    const or404 = (found: object | undefined, error: string) => found ? { body: found } : notFound(error);
    if (method === "POST" && pathname === "/api/v1/model-versions/by-hash") {
      const hashes: string[] = JSON.parse(body);
      if (hashes.length > 100 || hashes.some((hash) => hash.length !== 64)) {
        return { status: 400, body: { error: "Invalid" } };
      }
      return { body: hashes.flatMap((hash) => this.#alone(this.#byHash.get(hash.toUpperCase())) ?? []).reverse() };
    }
    if (pathname === "/api/v1/models") {
      const ids = query.get("ids")?.split(",").map(Number) ?? [...this.#models.keys()];
      const items = ids.flatMap((id) => listed(id) ?? [])
        .filter(({ creator, nsfw }) =>
          [null, creator?.username].includes(query.get("username")) && (!nsfw || query.has("nsfw"))
        );
      return { body: { items: items.slice(0, 100), metadata: {} } };
    }
    if (pathname === "/api/v1/me") {
      const isKnown = headers.authorization === `Bearer ${this.requiredKey}`;
      return isKnown ? { body: { username: "mei" } } : { status: 401, body: { error: "Unauthorized" } };
    }
    if (pathname === "/api/v1/images") {
      const image = this.#images.get(Number(query.get("imageId")));
      return { body: { items: image ? [{ ...image, meta: query.has("withMeta") ? image.meta : null }] : [] } };
    }
    switch (pathname.slice(0, -last.length)) {
      case "/api/v1/model-versions/by-hash/":
        return or404(this.#alone(this.#byHash.get(last.toUpperCase())), "Model not found");
      case "/api/v1/model-versions/":
        return or404(this.#alone(this.#withVersion(Number(last))), "Model not found");
      case "/api/v1/models/":
        return or404(listed(Number(last)), `No model with id ${last}`);
      case "/api/download/models/": {
        const version = this.#alone(this.#withVersion(Number(last)));
        if (!version) return notFound("File not found");
        if (this.requiredKey && headers.authorization !== `Bearer ${this.requiredKey}`) {
          return { status: 401, body: { error: "Unauthorized", message: "The creator requires you to be logged in" } };
        }
        if (version.availability === "EarlyAccess") {
          return { status: 403, body: { error: "Early Access", deadline: version.earlyAccessEndsAt } };
        }
        const file = query.get("fileId") || version.files[0]!.id;
        return { status: 307, headers: { Location: `${this.storage.url}/files/${file}?X-Amz-Signature=signed` } };
      }
    }
    return notFound("Not found");
  }

  #civarchive({ url: { pathname, searchParams: query } }: Seen): Answer {
    const [, , route, key = ""] = pathname.split("/");
    const asked = this.#models.get(Number(key));
    const [model, version] = route === "sha256"
      ? this.#byHash.get(key.toUpperCase()) ?? []
      : this.#withVersion(Number(query.get("modelVersionId") ?? asked?.modelVersions[0]?.id)) ?? [];
    if (!model || !version || !this.#archived.has(model.id)) return notFound("Not found");
    if (route === "sha256") {
      return { body: { files: [{ source: "civitai", model_id: model.id, model_version_id: version.id }] } };
    }
    const { trainedWords: trigger, ...rest } = version;
    const files = version.files.map(({ hashes, primary: is_primary, ...file }) => ({
      ...file,
      is_primary,
      sha256: hashes.SHA256!.toLowerCase(),
      mirrors: [{ url: file.downloadUrl, deletedAt: null }, { url: `${this.storage.url}/files/${file.id}` }],
    }));
    const { id, name, type, description, tags, creator } = model;
    const about = { id, name, type, description, tags, username: creator?.username, platform: "civitai" };
    return { body: { ...about, version: { ...rest, modelId: id, trigger, files } } };
  }

  #huggingface({ url, headers }: Seen): Answer {
    const [, isApi, repo = "", path = ""] =
      /^(\/api\/models)?\/([^/]+\/[^/]+)\/(?:tree|resolve)\/main\/?(.*)$/.exec(decodeURIComponent(url.pathname)) ?? [];
    const refuse = (status: number, code: string) => ({
      status,
      headers: { "X-Error-Code": code },
      body: { error: code },
    });
    const { files, token } = this.#repos.get(repo) ?? {};
    if (!files) return refuse(401, "RepoNotFound");
    if (isApi) {
      const entries = Object.entries(files).filter(([name]) => !path || name.startsWith(`${path}/`))
        .map(([path, bytes]) => ({
          type: "file",
          path,
          size: bytes.length,
          oid: "0".repeat(40),
          lfs: { oid: sha256(bytes) },
        }));
      if (entries.length === 0) return refuse(404, "EntryNotFound");
      // Two to a page, so that every listing has to follow the Link header.
      const from = Number(url.searchParams.get("cursor"));
      const next = `<${this.huggingface.url}${url.pathname}?recursive=true&cursor=${from + 2}>; rel="next"`;
      return { body: entries.slice(from, from + 2), headers: from + 2 < entries.length ? { Link: next } : {} };
    }
    if (token && headers.authorization !== `Bearer ${token}`) return refuse(401, "GatedRepo");
    if (!files[path]) return refuse(404, "EntryNotFound");
    return { status: 302, headers: { Location: this.host(`/files/${sha256(files[path])}`, files[path]) } };
  }

  #storage({ url, headers }: Seen): Answer {
    if (headers.authorization) return { status: 400, body: "Missing x-amz-content-sha256" };
    if (url.pathname.startsWith("/recorded/")) return { body: PNG };
    const body = this.#stored.get(url.pathname.replace(/[^/]*width=[^/]*/, "original=true"));
    return body ? { body } : { status: 404, body: "Not found" };
  }
}
