import { afterAll, expect, test } from "vitest";
import { serveFake } from "../fakes/fake-server.ts";
import { createSandbox } from "../support/sandbox.ts";
import { adapterFor } from "./adapter.ts";
import { REDMINE_SECRETS } from "./redmine-server.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

/** A site whose API works while its issue pages fail, as a plugin's broken view makes them. */
async function siteWithPages(status: number) {
  const notes: string[] = [];
  const url = await serveFake(sandbox, async (request) => {
    if (request.method !== "PUT") return new Response("Error", { status });
    notes.push((await request.json()).issue.notes);
    return new Response(null, { status: 204 });
  });
  return { notes, ...adapterFor("redmine", { um: { url } }, REDMINE_SECRETS) };
}

test("a broken issue page holds up no reply", async () => {
  const { notes, post } = await siteWithPages(500);
  await post("um#1", "Done");
  expect(notes).toEqual([expect.stringContaining("Done")]);
});

test("a reply waits for the site's markup while a gateway cannot reach it", async () => {
  const { notes, post } = await siteWithPages(503);
  await expect(post("um#1", "Done")).rejects.toThrow("503");
  expect(notes).toEqual([]);
});
