import type { Submission } from "../../src/jobs/request.ts";
import { limits } from "../../src/limits.ts";

/** Turns commands whose author is not proved into one job, which runs nothing and replies with the reason. */
export function refuseSubmission({ sender, commands, ...origin }: Submission, reason: string): Submission {
  return {
    ...origin,
    sender: { ...sender, doubt: reason },
    refusal: `Nothing was run. ${reason}`,
    commands: commands.slice(0, 1).map(({ line }) => ({ line: line.slice(0, limits.commandCharacters) })),
  };
}
