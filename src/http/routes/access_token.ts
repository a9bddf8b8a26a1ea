import * as z from "zod";
import type { App } from "../../app.ts";
import { type Api, success } from "../api.ts";
import { startSession } from "../login.ts";

const TokenStatus = success({ from_environment: z.boolean().describe("Such a token cannot be renewed here") });
export type TokenStatus = z.output<typeof TokenStatus>;

export function accessTokenRoutes(api: Api, { token }: App): void {
  api.get(
    "/access-token",
    { summary: "Where the access token comes from, without the token", reply: TokenStatus },
    () => ({ success: true, from_environment: token.isFromEnvironment }),
  );

  api.post("/access-token/renew", {
    summary: "Replace the access token, which logs every other client out. No other reply holds it",
    reply: success({ token: z.string() }),
  }, async ({ c }) => {
    const renewed = await token.renew();
    if (c.var.caller.credential === "cookie") startSession(c, renewed);
    c.header("Cache-Control", "no-store");
    return { success: true, token: renewed };
  });
}
