import { execa } from "execa";
import type { Api } from "../api-client.ts";

/** Starts `fcm-bot checker` as a process of its own, to run the sample's `check.sh` on each tree that would land. */
export async function startSampleChecker({ url }: Api, token: string, directory: string): Promise<() => Promise<void>> {
  const args = [...process.argv.slice(1, 2), "checker", "style", "--edge", url, "--dir", directory];
  const checker = execa(process.execPath, [...args, "--", "sh", "check.sh"], {
    env: { FCM_BOT_CHECK_TOKEN: token, PATH: process.env.PATH },
    extendEnv: false,
    reject: false,
    buffer: false,
  });
  await new Promise<void>((resolve, reject) => {
    let log = "";
    checker.stdout.resume();
    checker.stderr.on("data", (chunk: Buffer) => {
      log = (log + chunk).slice(-4000);
      if (log.includes("taking runs")) resolve();
    });
    void checker.then(() => reject(new Error(`the demo's checker stopped.\n${log}`)));
  });
  return async (): Promise<void> => {
    checker.kill();
    await checker;
  };
}
