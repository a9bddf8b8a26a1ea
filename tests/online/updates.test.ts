import { model } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";
import { type TestApp, testApp } from "../support/test_app.ts";
import { describe, eventually, expect, it } from "../support/testing.ts";
import { download } from "./support.ts";

const local = (stem: string, modelId: number, id: number, base_model = "SDXL 1.0") =>
  model(`loras/${stem}`, { base_model, civitai: { id, modelId } });
const badged = (app: TestApp) => app.names({ update_available_only: true });

describe("updates", () => {
  it("are newer versions for the same base model that can be downloaded, and not a pair's other half", async () => {
    await using net = await StandIn.start();
    const wan = (id: number, name: string) => ({ id, name, baseModel: "Wan Video 2.2 I2V-A14B" });
    net.publish({ id: 1, versions: [{ id: 12 }, { id: 11 }] });
    net.publish({
      id: 2,
      versions: [{ id: 23, usageControl: "Generation" }, { id: 22, baseModel: "Pony" }, { id: 21 }],
    });
    net.publish({ id: 3, versions: [wan(32, "v1 low noise"), wan(31, "v1 high noise")] });
    net.publish({ id: 4, versions: [wan(43, "High v2"), wan(42, "Low v1"), wan(41, "High v1")] });
    net.publish({ id: 5, versions: [{ id: 52 }, { id: 51 }] });
    const tree = [["old", 1, 11], ["other_base", 2, 21], ["half", 3, 31], ["high", 4, 41], ["low", 4, 42]] as const;
    const more = [local("has_both_1", 5, 51), local("has_both_2", 5, 52), local("removed", 6, 61)];
    await using app = await testApp(
      Object.assign({}, ...more, ...tree.map(([stem, modelId, id]) => local(stem, modelId, id))),
      net.options(),
    );
    const { records } = await app.post("loras/updates/refresh");
    expect(records).toMatchObject([{ modelId: 1, largestVersionId: 12, inLibraryVersionIds: [11] }, { modelId: 4 }]);
    expect(await badged(app)).toEqual(["high", "old"]);

    const asked = net.civitai.requests.length;
    await app.post("loras/updates/refresh");
    expect([asked, net.civitai.requests.length]).toEqual([2, 2]);
    await net.goOffline();
    expect(await app.get("loras/updates/versions/1", { force: true }))
      .toMatchObject({ record: { hasUpdate: true }, warning: expect.stringMatching(/cannot be reached/) });
    expect(await badged(app)).toEqual(["high", "old"]);
  });

  it("lose their badge when they are ignored or downloaded, and get it back when that is undone", async () => {
    await using net = await StandIn.start();
    net.publish({ id: 1, versions: [{ id: 12 }, { id: 11 }] });
    await using app = await testApp(local("old", 1, 11), net.options());
    await app.get("loras/updates/versions/1");
    for (const route of ["ignore", "ignore-version"]) {
      await app.post(`loras/updates/${route}`, { modelId: 1, versionId: 12, shouldIgnore: true });
      await app.restart();
      expect(await badged(app)).toEqual([]);
      await app.post(`loras/updates/${route}`, { modelId: 1, versionId: 12, shouldIgnore: false });
      expect(await badged(app)).toEqual(["old"]);
    }
    const { file_path } = await download(app, 1);
    await eventually(async () => expect(await badged(app)).toEqual([]));
    await app.post("loras/delete", { file_path });
    await eventually(async () => expect(await badged(app)).toEqual(["old"]));
  });

  it("in early access show its end, and count unless the settings say otherwise", async () => {
    await using net = await StandIn.start();
    const earlyAccessEndsAt = "2099-01-01T00:00:00.000Z";
    net.publish({ id: 1, versions: [{ id: 12, availability: "EarlyAccess", earlyAccessEndsAt }, { id: 11 }] });
    net.publish({
      id: 2,
      versions: [{ id: 22, availability: "EarlyAccess", earlyAccessEndsAt: "2020-01-01" }, { id: 21 }],
    });
    await using app = await testApp({ ...local("early", 1, 11), ...local("over", 2, 21) }, net.options());
    const { records } = await app.post("loras/updates/refresh");
    expect(records[0].versions[0]).toMatchObject({ isEarlyAccess: true, earlyAccessEndsAt, isUpdate: true });
    expect(await badged(app)).toEqual(["early", "over"]);
    await app.post("settings", { hide_early_access_updates: true });
    expect(await badged(app)).toEqual(["over"]);
  });
});
