import { afterAll, expect, test } from "vitest";
import { startProcess } from "../support/bot.ts";
import { createSandbox, freePort } from "../support/sandbox.ts";
import { button, link, startBrowser } from "./browser.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

test("the demo prints a link that opens the console, signed in, with a merge to resolve", async () => {
  const demo = await startProcess(sandbox, ["demo", "--port", String(await freePort())], {}, "That link works once");
  const browser = await startBrowser(sandbox);
  const page = await browser.open(/http\S+#\w+/.exec(demo.log())?.[0] ?? "");
  await link(page, /^Merge trunk into dev\/carol/).click();
  await link(page, "Resolve 1 conflict").click();
  await page.getByText("2 conflicts left").waitFor();
  for (const key of ["m", "c", "t"]) await page.keyboard.press(key);
  await button(page, "Mark resolved").click();
  await button(page, "Confirm").click();
  await expect.poll(() => page.locator("main").textContent()).toMatch(/Committed r\d+: merged fcm:um_tr/);
});
