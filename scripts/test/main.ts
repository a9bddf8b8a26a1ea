/** `deno task test`: every check and every test. A check counts as one test. */
import { build, buildAssets } from "../build.ts";
import { inCheckout, temporaryFolder } from "../checkout.ts";
import { type Tally, tally } from "./junit.ts";
import { developmentPython } from "./python.ts";

const total: Tally = { passed: 0, failed: 0, skipped: 0 };
await using scratch = await temporaryFolder();
const deno = Deno.execPath();
const [python, assets] = await Promise.all([developmentPython(), buildAssets()]);
const env = {
  LORA_MANAGER_TEST_ASSETS: `${scratch.path}/assets.json`,
  LORA_MANAGER_TEST_BUNDLE: await build(`${scratch.path}/lora-manager.js`, assets),
  LORA_MANAGER_TEST_DENO: deno,
  LORA_MANAGER_TEST_PYTHON: python,
};
await Deno.writeTextFile(env.LORA_MANAGER_TEST_ASSETS, JSON.stringify(assets));

async function succeeds(title: string, [command, ...args]: string[]): Promise<boolean> {
  console.log(`\n== ${title}`);
  return (await new Deno.Command(command!, { args, env, cwd: inCheckout(), stdin: "null" }).spawn().status).success;
}

async function check(title: string, command: string[]): Promise<void> {
  total[await succeeds(title, command) ? "passed" : "failed"]++;
}

async function suite(title: string, command: (report: string) => string[]): Promise<void> {
  const report = `${scratch.path}/${title}.xml`;
  const succeeded = await succeeds(title, command(report));
  const { passed, failed, skipped } = tally(await Deno.readTextFile(report).catch(() => ""));
  total.passed += passed;
  total.skipped += skipped;
  // A runner that crashes reports no failed test.
  total.failed += Math.max(failed, succeeded ? 0 : 1);
}

await check("deno fmt", [deno, "fmt", "--check"]);
await check("deno lint", [deno, "lint"]);
await check("deno check", [deno, "check", "--quiet", "main.ts", "src", "templates", "static", "scripts"]);
await check("ruff check", [python, "-m", "ruff", "check"]);
await check("ruff format", [python, "-m", "ruff", "format", "--check"]);
await check("mypy", [python, "-m", "mypy"]);
await suite(
  "deno test",
  (report) => [deno, "test", "-A", "--no-check", "--parallel", `--junit-path=${report}`, "tests"],
);
await suite("pytest", (report) => [python, "-m", "pytest", "-q", `--junitxml=${report}`]);

console.log(`\n${total.passed} passed, ${total.failed} failed, ${total.skipped} skipped`);
Deno.exitCode = total.failed > 0 ? 1 : 0;
