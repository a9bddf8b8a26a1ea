import { DatabaseSync } from "node:sqlite";
import { model } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { stoppedApp, type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { download, enqueue, untilBytes, weights } from "./support.ts";

const EMPTY = { "loras/": "" };
const queueOf = async (app: TestApp) =>
  (await app.get("downloads/queue")).queue.map((row: Record<string, unknown>) => `${row.model_id} ${row.status}`);

describe("the queue", () => {
  it("pauses, reorders, cancels and retries, and keeps all that through a restart", async () => {
    await using net = await StandIn.start();
    for (const id of [1, 2, 3]) net.publish({ id, versions: [{ id, bytes: weights(), images: [] }] });
    await using app = await testApp(EMPTY, net.options({ download_concurrency: 1 }));
    net.storage.fail(/files/, { stallAfter: 5000, times: 2 });
    const [first, second, third] = [await enqueue(app, 1), await enqueue(app, 2), await enqueue(app, 3)];
    expect(await enqueue(app, 2)).toBe(second);
    await untilBytes(app, first, 5000);
    await app.get("downloads/queue/move-to-top", { download_id: third });
    await app.get("pause-download", { download_id: second });
    await app.get("pause-download", { download_id: first });
    await untilBytes(app, third, 5000);
    expect(await queueOf(app)).toEqual(["3 downloading", "1 paused", "2 paused"]);

    await app.get("cancel-download-get", { download_id: third });
    await app.restart();
    expect(await queueOf(app)).toEqual(["1 paused", "2 paused"]);
    expect(await app.get(`download-progress/${first}`)).toMatchObject({ status: "paused", bytes_downloaded: 5000 });
    expect(await app.disk.files("loras")).toEqual(["ink_1.safetensors.part"]);

    await app.get("resume-download", { download_id: first });
    expect((await app.get("downloads/history/retry", { download_id: third })).item.source).toBe("retry");
    await app.get("downloads/queue/remove", { download_id: second });
    await eventually(async () => expect(await queueOf(app)).toEqual([]));
    expect(await app.names()).toEqual(["ink_1", "ink_3"]);
    expect(net.storage.seen(/files\/10/).at(-1)!.headers.range).toBe("bytes=5000-");
    expect((await app.get("downloads/stats")).stats).toMatchObject({ completed: 2, canceled: 0 });
  });

  it("keeps what a failed download has for a retry, until its row is cleared", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(EMPTY, net.options());
    for (const id of [1, 2]) {
      net.publish({ id, versions: [{ id, bytes: weights(), images: [] }] });
      net.storage.fail(/files/, { cutAfter: 5000 });
      net.storage.fail(/files/, { status: 502, times: 7 });
      expect(await download(app, id)).toMatchObject({ status: "failed", bytes_downloaded: 5000, reason: "broken" });
    }
    await app.get("downloads/history/delete", { id: 1 });
    expect(await app.disk.files("loras")).toEqual(["ink_2.safetensors.part"]);
    expect(await app.get("downloads/history/retry-all")).toMatchObject({ retry_count: 1 });
    await eventually(async () => expect(await app.names()).toEqual(["ink_2"]));
    expect(net.storage.requests.at(-1)!.headers.range).toBe("bytes=5000-");
  });
});

describe("the browser extension", () => {
  it("queues, starts and follows a download, sees it as present, and deletes it to the trash", async () => {
    await using net = await StandIn.start();
    const files = [{ name: "a.safetensors", bytes: weights() }, { name: "b.safetensors", bytes: weights() }];
    net.publish({ id: 1, versions: [{ id: 3 }, { id: 2, files }] });
    await using app = await testApp(EMPTY, net.options());
    const ids = { download_id: "d1", model_id: 1, model_version_id: 2, file_params: '{"id":21,"fp":null}' };
    expect((await app.get("downloads/queue/add", ids)).item)
      .toMatchObject({ file_params: '{"id": 21, "fp": null}', status: "queued", waits_for_client: true });
    await app.restart();
    expect(net.civitai.requests).toEqual([]);

    const heard: Record<string, unknown>[] = [];
    const socket = new WebSocket(`${app.url.replace("http", "ws")}/ws/download-progress?id=d1`);
    socket.onmessage = ({ data }) => heard.push(JSON.parse(data));
    await eventually(() => expect(heard).toEqual([{ type: "download_id", download_id: "d1" }]));
    expect(await app.get("download-model-get", { ...ids, use_default_paths: true })).toMatchObject({
      download_id: "d1",
    });
    await eventually(() => expect(heard.at(-1)).toMatchObject({ status: "progress", progress: 100 }));
    socket.close();
    expect((await app.get("downloads/queue/add", ids)).item).toEqual({});

    const version = { modelId: 1, modelVersionId: 2 }, filePath = app.disk.path("loras/SDXL 1.0/style/b.safetensors");
    expect(await app.get("check-model-exists", version))
      .toMatchObject({ exists: true, hasBeenDownloaded: false, downloadedFiles: [{ fileId: 21, filePath }] });
    expect((await app.get("check-models-exist", { modelIds: "1,x,1,9" })).results)
      .toMatchObject([{ modelType: "lora", versions: [{ versionId: 2, fileName: "b" }] }, { modelType: null }]);
    const presence = [{ inLibrary: false }, { inLibrary: true }];
    expect((await app.get("model-versions-status", { modelId: 1 })).versions).toMatchObject(presence);
    expect((await app.get("civitai/user-models", { username: "mei" })).versions).toMatchObject(presence);
    expect(await app.get("loras/civitai/versions/1")).toMatchObject([{ existsLocally: false }, {
      localPath: filePath,
    }]);
    expect((await app.request("GET", "checkpoints/civitai/versions/1")).status).toBe(400);

    const { deletedFiles } = await app.get("delete-model-version", { modelVersionId: 2 });
    expect((await app.disk.files("loras")).filter((path) => /^\.lm-trash\/.*\.trashed$/.test(path))).toHaveLength(
      deletedFiles,
    );
    expect([deletedFiles, await app.names()]).toEqual([3, []]);
    expect(await app.get("check-model-exists", version)).toMatchObject({ exists: false, hasBeenDownloaded: false });
  });

  it("has downloads skipped as the settings say, and remembers a version whose file has gone", async () => {
    await using net = await StandIn.start();
    net.publish({ id: 1, versions: [{ id: 3, baseModel: "SD 1.5" }, { id: 2 }] });
    const settings = { download_skip_base_models: ["sd 1.5"], skip_previously_downloaded_model_versions: true };
    const tree = { ...model("loras/old", { civitai: { id: 2, modelId: 1 } }), ...model("loras/other", {}) };
    await using app = await testApp(tree, net.options(settings));
    await app.disk.remove("loras/old.safetensors");
    await app.rescan();
    expect(await app.get("check-model-exists", { modelId: 1 })).toMatchObject({ downloadedVersionIds: [2] });
    expect(await app.post("download-model", { model_id: 1 })).toMatchObject({ reason: "base_model_excluded" });
    expect(await app.post("download-model", { model_version_id: "2" })).toMatchObject({ skipped: true });
    await app.post("model-version-download-status", { modelType: "LoCon", modelVersionId: 2, downloaded: false });
    expect(await app.post("download-model", { model_version_id: 2 })).not.toHaveProperty("skipped");
  });

  it("gets a clear refusal for bad input", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(EMPTY, net.options());
    const statuses = {
      "check-model-exists?modelId=1.5": 400,
      "check-models-exist": 400,
      "model-version-download-status?modelType=poem&modelVersionId=1": 400,
      "download-model-get": 400,
      "download-model-get?model_id=1&file_params={": 400,
      "download-model-get?model_id=99999999999999999999": 400,
      "download-model-get?model_id=1": 404,
      "downloads/queue/complete?download_id=x": 404,
      "downloads/queue/status?download_id=x&status=paused": 404,
      "downloads/history/retry?id=1000": 404,
      "downloads/history/delete": 400,
      "pause-download?download_id=x": 400,
      "cancel-download-get?download_id=x": 200,
      "delete-model-version?modelVersionId=1": 404,
      "loras/civitai/model/version/x": 400,
    };
    for (const [path, status] of Object.entries(statuses)) {
      expect(await app.request("GET", path), path).toMatchObject({ status, json: { success: false } });
    }
  });

  it("is the only other site that may start or delete anything", async () => {
    await using net = await StandIn.start();
    await using app = await testApp(model("loras/ink", { civitai: { id: 2, modelId: 1 } }), net.options());
    const statusFrom = async (Origin: string, path: string) => {
      const response = await app.fetch(path, { headers: { Origin, "Sec-Fetch-Site": "cross-site" } });
      await response.body?.cancel();
      return response.status;
    };
    const deletion = "delete-model-version?modelVersionId=2";
    for (const path of [deletion, "download-model-get?model_id=1", `remote-media?url=${net.storage.url}/a.png`]) {
      expect(await statusFrom("https://example.com", path)).toBe(403);
    }
    expect([await app.names(), net.civitai.requests, net.storage.requests]).toEqual([["ink"], [], []]);
    expect(await statusFrom("chrome-extension://abcdefgh", deletion)).toBe(200);
  });
});

describe("upstream's history", () => {
  it("is taken over once, and its folder stays as it is", async () => {
    await using net = await StandIn.start();
    net.publish({ id: 1, versions: [{ id: 3 }, { id: 2 }] });
    const tree = {
      ...model("loras/ink", { civitai: { id: 2, modelId: 1 } }),
      "up/cache/download_history/": "",
      "up/cache/model_update/broken.sqlite": "not a database, but long enough to be taken for a try at one",
    };
    await using app = await stoppedApp(tree, {
      env: net.env,
      settings: (disk) => ({ upstream_folder: disk.path("up") }),
    });
    const write = (file: string, statements: string) => {
      using db = new DatabaseSync(app.disk.path(`up/cache/${file}.sqlite`));
      db.exec(`PRAGMA journal_mode = WAL; ${statements}`);
    };
    write(
      "download_history/downloaded_versions",
      `CREATE TABLE downloaded_model_versions (model_type, version_id, model_id, is_deleted_override);
      INSERT INTO downloaded_model_versions VALUES ('checkpoint', 51, 5, 0), ('checkpoint', 52, 5, 1), ('lora', 'x', 5, 0)`,
    );
    write(
      "download_history/download_queue",
      `CREATE TABLE download_history (id, download_id, model_name, status, error, completed_at);
      INSERT INTO download_history VALUES (1, NULL, 'Old', 'failed', 'disk full', 1750000000);
      CREATE TABLE download_queue (download_id, model_id, model_version_id, status);
      INSERT INTO download_queue VALUES ('q', 1, 3, 'downloading')`,
    );
    write(
      "model_update/default",
      `CREATE TABLE model_update_status (model_id, should_ignore_model);
      INSERT INTO model_update_status VALUES (1, 0), (5, 1);
      CREATE TABLE model_update_versions (model_id, version_id, should_ignore);
      INSERT INTO model_update_versions VALUES (1, 3, 1), (1, 2, 0)`,
    );
    const before = await app.disk.snapshot("up");
    await app.start();
    expect(await app.disk.snapshot("up")).toEqual(before);
    expect(app.said.join()).toMatch(/broken.sqlite.*was not imported/);
    expect(await app.get("check-model-exists", { modelId: 5 }))
      .toMatchObject({ modelType: "checkpoint", downloadedVersionIds: [51] });
    expect((await app.get("downloads/history")).items).toMatchObject([{ model_name: "Old", error: "disk full" }]);
    expect((await app.get("checkpoints/updates/status/5")).record.shouldIgnore).toBe(true);
    expect(await app.post("loras/updates/refresh")).toMatchObject({ records: [] });

    await app.get("downloads/history/clear");
    await app.restart();
    expect([await queueOf(app), (await app.get("downloads/history")).total]).toEqual([["1 paused"], 0]);
    await app.get("resume-download", { download_id: "q" });
    expect(await app.services.online.downloads.finished("q")).toMatchObject({ status: "completed" });
  });
});
