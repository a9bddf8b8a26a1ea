import { sql } from "kysely";
import { SMALL_LIBRARY } from "../../src/db/memo.ts";
import { model } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

describe("a library whose summaries are worked out in a worker", () => {
  it("gives counts that follow each edit, also under a fuzzy search", async () => {
    await using app = await testApp(model("loras/watercolor", { tags: ["style"] }));
    await sql`UPDATE sqlite_sequence SET seq = ${SMALL_LIBRARY} WHERE name = 'models'`.execute(app.services.db);
    await app.disk.write(model("loras/ink", { tags: ["style", "line"] }));
    await app.rescan();
    const ink = await app.item("ink");
    expect(ink.id).toBeGreaterThan(SMALL_LIBRARY);

    const tags = async (query = {}) => (await app.get("loras/top-tags", query)).tags;
    expect(await tags()).toEqual([{ tag: "style", count: 2 }, { tag: "line", count: 1 }]);
    expect(await tags({ search: "watercolr", fuzzy_search: true })).toEqual([{ tag: "style", count: 1 }]);
    await app.post("loras/save-metadata", { file_path: ink.file_path, tags: ["style"] });
    expect(await tags()).toEqual([{ tag: "style", count: 2 }]);
  });
});
