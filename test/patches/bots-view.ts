import { join } from "node:path";
import { createLog } from "../../runner/log.ts";
import { Network } from "../../runner/network/network.ts";
import { Repository } from "../../runner/repositories/repository.ts";
import { Svn } from "../../runner/svn/svn.ts";
import type { Sandbox } from "../support/sandbox.ts";

/** A repository as the runner holds it, with no runner. */
export function botsViewOf(root: string, sandbox: Sandbox) {
  const log = createLog("silent", String);
  const svn = new Svn({
    configDir: sandbox.folder("config"),
    scratchDir: sandbox.folder("scratch"),
    network: new Network({}),
    server: root,
    username: "fcm-bot",
    password: undefined,
    env: process.env,
    timeoutSeconds: 170,
    signal: new AbortController().signal,
    log,
    redact: String,
  });
  const caches = { snapshotFile: join(sandbox.directory, "index"), workingCopyDir: sandbox.folder("copies") };
  return new Repository({ svn, root, log, uuid: "", ownAccounts: [], ...caches });
}
