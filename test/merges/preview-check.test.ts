import { expect, test } from "vitest";
import { openLedger } from "../operations/rigs/ledger-file.ts";
import { startBot } from "../support/bot.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

test("a test fails at its end if a confirm that bypassed `run` differs from its stored preview", async ({
  onTestFinished,
}) => {
  const sandbox = createSandbox();
  onTestFinished(sandbox.close);
  const repository = await createRepository(sandbox);
  await repository.createProject("/um", { previewed: "1\n" });
  const bot = await startBot(sandbox, { projects: { um: { url: `${repository.svnUrl}/um` } } });
  for (const text of ["delete /um/trunk/previewed -m Remove", "confirm"]) {
    const job = await (await bot.api("/api/commands?wait=150", { user: "mia", text })).json();
    expect(job.status, job.text).toBe("done");
  }
  await bot.process.stop();
  {
    using ledger = openLedger(bot);
    ledger.exec("UPDATE blobs SET text = replace(text, 'previewed', 'other')");
  }
  await expect(sandbox.close()).rejects.toThrow("against its preview");
});
