import { existsSync, realpathSync } from "node:fs";
import type { Answer } from "../../src/jobs/completion.ts";
import { mapStrings } from "../../src/map-strings.ts";

/** Below the cache: a process's folder, a repository's, and a numbered working copy. */
const WORKING_COPY = /^\/cache\/work\/[^/\s]+\/[\da-f]{16}\/\d+(?:\/|\b)/;
const OWN_FILE = /^\/(?:cache|subversion)\b[^\s'"]*/;

/** Subversion names files by where they lie on the runner. A person knows them by their path in the branch. */
export function hideRunnerPaths(stateDir: string, answer: Answer): Answer {
  const spellings = [...new Set([existsSync(stateDir) ? realpathSync(stateDir) : stateDir, stateDir])];
  // Looking is much quicker than copying, and an answer can have tens of thousands of rows.
  const whole = JSON.stringify(answer);
  if (!spellings.some((spelling) => whole.includes(JSON.stringify(spelling).slice(1, -1)))) return answer;
  return mapStrings(answer, (text) => spellings.reduce(withoutFolder, text));
}

function withoutFolder(text: string, stateDir: string): string {
  if (!text.includes(stateDir)) return text;
  const [first = "", ...others] = text.split(stateDir);
  const rewritten = others.map((rest) => {
    if (WORKING_COPY.test(rest)) return rest.replace(WORKING_COPY, (folder) => (folder.endsWith("/") ? "" : "."));
    return OWN_FILE.test(rest) ? rest.replace(OWN_FILE, "(a file of the bot's)") : stateDir + rest;
  });
  return first + rewritten.join("");
}
