import axe from "axe-core";
import { execa } from "execa";
import { chromium, type Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { loginToken } from "../support/console-session.ts";
import type { Sandbox } from "../support/sandbox.ts";

interface Bot {
  url: string;
  api(path: string, body?: object): Promise<Response>;
}

export async function loginLink(bot: Bot, user: string): Promise<string> {
  return (await (await bot.api("/api/logins", { user })).json()).url;
}

/** The headless Chromium on PATH. A test fails if its page throws, breaks the security policy or asks another host. */
export async function startBrowser(sandbox: Sandbox) {
  const { stdout: executablePath } = await execa("sh", ["-c", "command -v chromium-headless-shell"]);
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  sandbox.defer(() => browser.close());

  async function open(url: string) {
    const context = await browser.newContext({ baseURL: new URL(url).origin, viewport: { width: 1360, height: 860 } });
    const page = await context.newPage();
    const faults: string[] = [];
    page.setDefaultTimeout(60_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => {
      if (message.type() === "error" && !message.text().startsWith("Failed to load")) faults.push(message.text());
    });
    page.on("request", (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) faults.push(request.url());
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  async function signIn(bot: Bot, user: string) {
    const page = await open(await loginLink(bot, user));
    await page.getByRole("heading", { name: "Commands", level: 1 }).waitFor();
    return page;
  }

  /** Opens a page, signed in, without loading another for that. */
  async function visit(bot: Bot, user: string, path: string) {
    const page = await open(`${bot.url}/assets/icon.svg`);
    const data = { token: await loginToken(bot, user) };
    await page.request.post("/console/sign-in", { data, headers: { origin: bot.url } });
    await page.goto(path);
    return page;
  }
  return { open, signIn, visit };
}

export const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true });
export const link = (page: Page, name: string | RegExp) => page.getByRole("link", { name, exact: true });
export const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const textOf = (page: Page, name: string) => expect.poll(() => region(page, name).textContent());

/** Presses a button by keyboard, once Tab has shown that it is in the page's order. */
export async function press(page: Page, name: string) {
  await button(page, name).and(page.locator(':not([aria-disabled="true"])')).press("Shift+Tab");
  await page.keyboard.press("Tab");
  expect(await page.evaluate(() => document.activeElement?.textContent)).toBe(name);
  await page.keyboard.press("Enter");
}

/** Types a command, and gives its entry in the transcript once it has ended. */
export async function run(page: Page, line: string) {
  await page.getByRole("combobox", { name: "Command" }).fill(line);
  await page.keyboard.press("Enter");
  const entry = page.getByRole("article", { name: line, exact: true }).first();
  await entry.locator(".reply").waitFor();
  return entry;
}

/** Waits until nothing on the page is loading. */
export async function settled(page: Page) {
  await page.waitForFunction(() => document.querySelector("h1") && !document.querySelector(".waiting"));
  return page.locator("main");
}

/** What axe finds, and any overflow, in light at desktop width and in dark at a phone's. */
export async function accessibilityFaults(page: Page) {
  await settled(page);
  await page.evaluate(axe.source);
  const faults: string[] = [];
  for (const [colorScheme, width] of [
    ["dark", 375],
    ["light", 1360],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 860 });
    const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ preload: false })");
    for (const { id, nodes } of violations) {
      faults.push(...nodes.map(({ html, failureSummary }) => `${colorScheme} ${id}: ${html} ${failureSummary}`));
    }
    const overflowing = await page.evaluate(() =>
      [document.documentElement, ...document.querySelectorAll(".card")]
        .filter((element) => element.scrollWidth > element.clientWidth + 1)
        .map((element) => element.outerHTML.slice(0, 120)),
    );
    faults.push(...overflowing.map((html) => `overflow at ${width}: ${html}`));
  }
  return faults;
}
