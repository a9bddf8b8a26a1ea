// A portable drive, with the data folder and the models on it, opened wherever it lies.
import { createApp } from "../../src/app.ts";
import { startServer } from "../../src/http/server.ts";
import type { Disk } from "../support/disk.ts";
import { TestApp, testHost } from "../support/test_app.ts";

/** Without background work, which would empty the trash and the history as the years pass. */
export async function openDrive(disk: Disk, cleanup: AsyncDisposableStack, env = {}): Promise<TestApp> {
  const app = new TestApp(disk, {});
  const data = { path: disk.path("data"), portable: true };
  app.services = cleanup.use(await createApp(testHost(disk, env), data, { echo: (line) => app.said.push(line) }));
  app.server = cleanup.use(await startServer(app.services, { port: 0 }));
  return app;
}
