import { execa } from "execa";
import { MINUTE } from "../../src/time.ts";

/** The first with `--password-from-stdin`. */
const OLDEST_MINOR = 10;

/** Refuses a client that is too old. It asks with no other option, as such a client would not know them. */
export async function checkVersion(env: NodeJS.ProcessEnv): Promise<void> {
  for (const program of ["svn", "svnmucc"]) {
    const options = { env: { PATH: env.PATH, LC_ALL: "C" }, extendEnv: false, timeout: MINUTE, reject: false };
    const { stdout = "" } = await execa(program, ["--version"], { ...options, stdin: "ignore" });
    const [, version, minor] = /version (1\.(\d+)\.\d+)/.exec(stdout) ?? [];
    if (Number(minor) < OLDEST_MINOR) {
      throw new Error(
        `${program} is version ${version}, and the bot needs Subversion 1.${OLDEST_MINOR} or later. Install a newer one, and put it first on PATH.`,
      );
    }
  }
}
