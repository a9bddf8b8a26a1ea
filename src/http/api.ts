/** Declares API routes. One schema gives a route its check, its types and its part of the OpenAPI document. */
import type { OpenAPIHono } from "@hono/zod-openapi";
import type { Context, Hono } from "hono";
import * as z from "zod";
import { AppError } from "../formats/errors.ts";
import { type Kind, kindById, KINDS } from "../formats/kinds.ts";
import { readJsonBody } from "./body.ts";
import type { HttpEnv } from "./env.ts";
import { requireProofOfOrigin } from "./guards/origin.ts";

export const API_PREFIX = "/api/lm";

type Method = "get" | "post" | "put" | "delete";

export interface RouteSpec<Query extends z.ZodObject, Body extends z.ZodType, Reply extends z.ZodType> {
  summary: string;
  query?: Query;
  /** A JSON body. Routes that take a form read it with `readForm`. */
  body?: Body;
  /** Left out by routes that answer with a file. */
  reply?: Reply;
  /** Marks a GET that changes something, which the guards treat more strictly. */
  changesState?: boolean;
}

type ParamNames<Path> = Path extends `${string}{${infer Name}}${infer Rest}` ? Name | ParamNames<Rest> : never;

export interface RouteInput<Path, Query, Body> {
  c: Context<HttpEnv>;
  query: Query;
  body: Body;
  params: Record<ParamNames<Path>, string>;
  /** The kind that `{kind}` names. */
  kind: "kind" extends ParamNames<Path> ? Kind : undefined;
}

type Declare = <
  Path extends string,
  Query extends z.ZodObject = z.ZodObject,
  Body extends z.ZodType = z.ZodUndefined,
  Reply extends z.ZodType = z.ZodNever,
  const Result extends z.input<Reply> | Response = Response,
>(
  path: Path,
  spec: RouteSpec<Query, Body, Reply>,
  handler: (
    input: RouteInput<Path, z.output<Query>, z.output<Body>>,
  ) => Result | Promise<Result>,
) => void;

export interface Api extends Record<Method, Declare> {
  /** For the few addresses that are not below `/api/lm`. They pass the same guards. */
  http: Hono<HttpEnv>;
}

const Failure = z.object({ success: z.literal(false), error: z.string() });

/** The reply of most routes: `success: true` and the given keys. */
export function success<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<{ success: z.ZodBoolean } & Shape> {
  return z.object({ success: z.boolean(), ...shape });
}

/** Checks input from a client, and names what is wrong with it. */
export function check<T extends z.ZodType>(schema: T, input: unknown): z.output<T> {
  const result = schema.safeParse(input, { error: ({ input }) => input === undefined ? "is required" : undefined });
  if (result.success) return result.data;
  const problems = result.error.issues.slice(0, 5).map(({ path, message }) =>
    `${path.join(".") || "request"}: ${message}`
  );
  throw new AppError("invalid", problems.join("; "));
}

/** A repeated parameter becomes an array. */
function queryOf(url: string): Record<string, string | string[]> {
  const query: Record<string, string | string[]> = Object.create(null);
  for (const [name, value] of new URL(url).searchParams) {
    query[name] = name in query ? [query[name]!, value].flat() : value;
  }
  return query;
}

function describe(
  http: OpenAPIHono<HttpEnv>,
  method: Method,
  path: string,
  spec: RouteSpec<z.ZodObject, z.ZodType, z.ZodType>,
): void {
  const json = (schema: z.ZodType): { content: Record<string, { schema: z.ZodType }> } => ({
    content: { "application/json": { schema } },
  });
  const parameters = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name: name!,
    in: "path" as const,
    required: true,
    schema: { type: "string" as const, enum: name === "kind" ? KINDS.map(({ id }) => id) : undefined },
  }));
  http.openAPIRegistry.registerPath({
    method,
    path,
    summary: spec.summary,
    parameters,
    "x-changes-state": spec.changesState ?? method !== "get",
    request: { query: spec.query, body: spec.body && json(spec.body) },
    responses: {
      200: { description: "Done", ...spec.reply && json(spec.reply) },
      default: { description: "Refused or failed, with the cause", ...json(Failure) },
    },
  });
}

export function createApi(http: OpenAPIHono<HttpEnv>): Api {
  const kindPattern = `:kind{(?:${KINDS.map(({ id }) => id).join("|")})}`;
  const declare = (method: Method): Declare => (path, spec, handler) => {
    describe(http, method, API_PREFIX + path, spec);
    const pattern = API_PREFIX + path.replace(/\{(\w+)\}/g, (_, name) => name === "kind" ? kindPattern : `:${name}`);
    http.on(method, pattern, async (c) => {
      if (spec.changesState) requireProofOfOrigin(c.var.caller);
      const params: Record<string, string> = c.req.param();
      const input = {
        c,
        params,
        kind: kindById(params.kind ?? ""),
        query: spec.query ? check(spec.query, queryOf(c.req.url)) : {},
        body: spec.body && check(spec.body, await readJsonBody(c.req.raw)),
      };
      const reply = await handler(input as Parameters<typeof handler>[0]);
      return reply instanceof Response
        ? reply
        : c.body(JSON.stringify(reply), 200, { "Content-Type": "application/json" });
    });
  };
  return { http, get: declare("get"), post: declare("post"), put: declare("put"), delete: declare("delete") };
}
