/** Splits `path@REV`. As for `svn`, a trailing `@` says that any earlier one is part of the name. */
export function splitPeg(typed: string): [path: string, peg: string | undefined] {
  const [, path, peg] = /^(.*)@([^/@]*)$/s.exec(typed) ?? [];
  if (path === undefined) return [typed, undefined];
  return [path, peg || undefined];
}
