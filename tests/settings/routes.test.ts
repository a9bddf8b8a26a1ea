import { lora } from "../support/fixtures.ts";
import { testApp } from "../support/test_app.ts";
import { describe, expect, it } from "../support/testing.ts";

/** As a proxy passes a request on, which makes it one from another machine. */
const FROM_AFAR = { "X-Forwarded-For": "192.0.2.7" };

describe("the access token", () => {
  it("is in the reply that creates it and in no other, and the browser that renews it stays logged in", async () => {
    await using app = await testApp();
    const status = async (headers: Record<string, string>) => {
      const reply = await app.fetch("access-token", { headers: { ...FROM_AFAR, ...headers } });
      await reply.body?.cancel();
      return reply.status;
    };
    const cookieOf = (reply: Response) => ({ Cookie: reply.headers.get("Set-Cookie")!.split(";")[0]! });
    const { token: old } = await app.post("access-token/renew");
    const body = new URLSearchParams({ token: old });
    const login = await app.fetch("/loras/login", { method: "POST", body, redirect: "manual" });
    await login.body?.cancel();

    const refused = await app.fetch("access-token/renew", { method: "POST", headers: FROM_AFAR });
    expect([refused.status, await refused.json()]).toEqual([401, { success: false, error: expect.any(String) }]);

    const renewal = await app.fetch("access-token/renew", {
      method: "POST",
      headers: { ...FROM_AFAR, ...cookieOf(login) },
    });
    const { token } = await renewal.json();
    expect(renewal.headers.get("Cache-Control")).toBe("no-store");
    expect([await status(cookieOf(renewal)), await status({ Authorization: `Bearer ${token}` })]).toEqual([200, 200]);
    expect([await status(cookieOf(login)), await status({ Authorization: `Bearer ${old}` })]).toEqual([401, 401]);
    for (const path of ["access-token", "settings"]) {
      expect(await (await app.fetch(path)).text()).not.toContain(token);
    }
  });

  it("cannot be renewed when it comes from the environment", async () => {
    await using app = await testApp({}, { env: { LORA_MANAGER_TOKEN: "a-token-of-my-own" } });
    expect(await app.get("access-token")).toEqual({ success: true, from_environment: true });
    expect(await app.request("POST", "access-token/renew"))
      .toMatchObject({ status: 409, json: { error: expect.stringContaining("LORA_MANAGER_TOKEN") } });
  });
});

describe("the access lists", () => {
  it("refuse an entry that would have no effect, and save nothing of that request", async () => {
    await using app = await testApp();
    const before = await app.disk.text("data/settings.json");
    const odd = {
      allowed_hosts: ["*", "*.example.com", "nas.example/loras", "my nas", ""],
      allowed_origins: ["*", "comfy.example", "null", "file:///", "https://*.example"],
      trusted_clients: ["nas.example", "192.0.2", "192.0.2.0/33"],
    };
    for (const [name, entries] of Object.entries(odd)) {
      for (const entry of entries) {
        expect(await app.request("POST", "settings", { body: { language: "de", [name]: [entry] } }))
          .toMatchObject({ status: 400, json: { error: expect.stringContaining(`${name}: "${entry}" is not`) } });
      }
    }
    expect((await app.request("POST", "settings", { body: { allowed_hosts: "nas.example, *" } })).status).toBe(400);
    expect(await app.disk.text("data/settings.json")).toBe(before);

    const sound = {
      allowed_hosts: ["nas.example:8188", "https://models.example/", "[2001:db8::1]"],
      allowed_origins: ["http://comfy.example:8188", "https://tools.example/"],
      trusted_clients: ["192.0.2.0/24", "2001:db8::/32"],
    };
    expect(await app.post("settings", sound)).toEqual({ success: true });
    expect(app.services.settings.values).toMatchObject(sound);
    expect(await app.post("settings", { allowed_hosts: "__DELETE__", allowed_origins: null })).toEqual({
      success: true,
    });
    expect(app.services.settings.values).toMatchObject({ allowed_hosts: [], allowed_origins: [] });
  });

  it("open with an odd entry in the file, keep the others in force, and take it back from a client", async () => {
    const lists = { allowed_hosts: ["*", "nas.example"], allowed_origins: ["comfy.example", "https://tools.example"] };
    await using app = await testApp({}, { settings: lists });
    const reply = await app.fetch("settings", { headers: { Origin: "https://tools.example" } });
    expect(reply.headers.get("Access-Control-Allow-Origin")).toBe("https://tools.example");
    const { settings } = await reply.json();
    expect(await app.post("settings", { ...settings, language: "de" })).toEqual({ success: true });
    expect(await app.disk.json("data/settings.json")).toMatchObject({ ...lists, language: "de" });
  });
});

describe("assigning a folder", () => {
  it("finds it under an alias and among the extra folders, and lets go of it as the default", async () => {
    await using app = await testApp({ "a/one.safetensors": lora(), "b/two.safetensors": lora() }, {
      settings: (disk) => ({
        folder_paths: { diffusion_models: [disk.path("a"), disk.path("b")] },
        extra_folder_paths: { unet: [disk.path("b")] },
        default_unet_root: disk.path("b"),
      }),
    });
    const [a, b] = [app.disk.path("a"), app.disk.path("b")];
    const before = await app.disk.snapshot("b");
    expect((await app.post("folders/assign", { path: b, from: "unet", to: "loras" })).folders).toEqual([
      { path: b, kind: "loras", key: "loras", online: true },
      { path: a, kind: "checkpoints", key: "unet", online: true },
    ]);
    await app.rescan();
    expect([await app.names(), await app.names({}, "checkpoints")]).toEqual([["two"], ["one"]]);
    expect((await app.get("settings")).settings.default_unet_root).toBe(a);

    await app.post("folders/assign", { path: a, from: "unet" });
    await app.post("folders/assign", { path: b, from: "loras" });
    await app.restart();
    expect((await app.get("folders")).folders).toEqual([]);
    expect(await app.disk.snapshot("b")).toEqual(before);

    const wrong = [[{ path: a, from: "vae" }, 404], [{ path: a, to: "hats" }, 400], [{ path: a }, 400]] as const;
    for (const [body, status] of [...wrong, [{ path: "a\0b", to: "vae" }, 400] as const]) {
      expect((await app.request("POST", "folders/assign", { body })).status, JSON.stringify(body)).toBe(status);
    }
  });
});
