import { sql } from "kysely";
import { SMALL_LIBRARY } from "../../src/db/memo.ts";
import { FEW_MATCHES } from "../../src/library/query/listing.ts";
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

describe("a library with more matches than are sorted in one go", () => {
  it("pages many matches and few in the same order", async () => {
    const numbers = Array.from({ length: FEW_MATCHES + 50 }, (_, index) => index);
    const isRare = (number: number) => number % 100 === 0;
    const files = numbers.map((number) =>
      model(`loras/${isRare(number) ? "rare" : "common"}/ink${number}`, {
        model_name: `Ink ${numbers.length - number}`,
      })
    );
    await using app = await testApp(Object.assign({}, ...files));

    for (const search of [{}, { search: "ink" }]) {
      for (const folder of ["rare", "common"]) {
        const wanted = numbers.filter((number) => isRare(number) === (folder === "rare")).toReversed();
        const page = await app.get("loras/list", { ...search, folder, sort_by: "name", page: 2, page_size: 5 });
        expect(page.total).toBe(wanted.length);
        expect(page.items.map((item) => item.file_name)).toEqual(wanted.slice(5, 10).map((number) => `ink${number}`));
      }
    }
  });
});
