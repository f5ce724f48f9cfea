import { RE2JS } from "re2js";
import { CommandError } from "../command-error.ts";
import { code, line } from "../document/document.ts";
import { limits } from "../limits.ts";

export type Matcher = (text: string) => boolean;

/** A person's regular expression. RE2 takes linear time, so no pattern can hang the runner. */
export function compilePattern(pattern: string, extent: "whole" | "anywhere"): Matcher {
  if (pattern.length > limits.patternCharacters) {
    throw new CommandError("limit", `The pattern is over the limit of ${limits.patternCharacters} characters.`);
  }
  let compiled: RE2JS;
  try {
    compiled = RE2JS.compile(pattern);
  } catch {
    const advice = line`Write "any text" as ${code(".*")}. Look-arounds and back-references are not supported.`;
    throw new CommandError("usage", line`${code(pattern)} is not a regular expression. ${advice}`);
  }
  const answers = new Map<string, boolean>();
  return (text: string): boolean => {
    const answer = answers.get(text) ?? (extent === "whole" ? compiled.matches(text) : compiled.matcher(text).find());
    answers.set(text, answer);
    return answer;
  };
}

/** `--user` values: each is a pattern, or several joined by ":" or ",". With none, everyone matches. */
export function compileUserPatterns(values: readonly string[]): Matcher {
  const patterns = values.flatMap((value) => value.split(/(?<!\?):|,(?![^{]{0,200}\})/)).filter((each) => each !== "");
  const matchers = patterns.map((pattern) => compilePattern(pattern.replace(/^@/, ""), "whole"));
  return (user: string): boolean => matchers.length === 0 || matchers.some((matches) => matches(user));
}

/** A shell-style pattern, with `*` and `?`. */
export function compileGlob(glob: string): Matcher {
  const pattern = glob.replace(
    /[*?]|[^*?]+/g,
    (part) => ({ "*": ".*", "?": "." })[part.charAt(0)] ?? RE2JS.quote(part),
  );
  return compilePattern(`(?s)${pattern}`, "whole");
}
