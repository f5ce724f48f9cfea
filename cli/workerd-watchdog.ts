import { ChildProcess, spawn } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { z } from "zod";

const announcementSchema = z.object({ process: z.instanceof(ChildProcess) });

/** After a SIGKILL, an orphaned workerd would keep the port and the ledger. A shell that waits on a pipe prevents it. */
export function endWorkerdWithThisProcess(): () => void {
  function watch(message: unknown): void {
    const { process: child } = announcementSchema.parse(message);
    child.once("spawn", () => {
      if (!/workerd[^/]*$/.test(child.spawnfile)) return;
      const watchdog = spawn("sh", ["-c", 'read -r _; kill -9 "$0"', String(child.pid)], {
        stdio: ["pipe", "ignore", "ignore"],
        detached: true,
      });
      child.once("exit", () => watchdog.kill("SIGKILL"));
    });
  }
  subscribe("child_process", watch);
  return () => unsubscribe("child_process", watch);
}
