// Serves `trac` or `redmine` as the tests have it, for the benchmark. It prints the URL, and ends when its input does.
import { text } from "node:stream/consumers";
import { startFakeTrac } from "../fakes/trac.ts";
import { createSandbox } from "../support/sandbox.ts";
import { startRedmine } from "./redmine-server.ts";

const sandbox = createSandbox();
try {
  console.log((await (process.argv[2] === "trac" ? startFakeTrac : startRedmine)(sandbox)).url);
  await text(process.stdin);
} finally {
  await sandbox.close();
}
