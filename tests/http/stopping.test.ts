import { setTimeout as delay } from "node:timers/promises";
import { model } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

describe("a server that is stopped", () => {
  it("finishes the edit that is under way before the database closes", async () => {
    await using app = await testApp(model("loras/ink", {}));
    const { file_path } = await app.item("ink");
    const { http } = app.server, { fetch: answer } = http;
    const arrived = Promise.withResolvers<void>(), answered = Promise.withResolvers<Response>();
    http.fetch = async (request, env) => {
      const whole = new Request(request.url, { method: "POST", headers: request.headers, body: await request.text() });
      arrived.resolve();
      await delay(200);
      answered.resolve(answer(whole, env));
      return await answered.promise;
    };

    const editing = app.post("loras/save-metadata", { file_path, notes: "last words" }).catch(() => undefined);
    await arrived.promise;
    await app.stop();
    await editing;
    expect((await answered.promise).status).toBe(200);
    await app.start();
    expect((await app.item("ink")).notes).toBe("last words");
  });
});
