/** A mistake in the program's own arguments. It is shown with the subcommand's usage. */
export class UsageError extends Error {}

export function isUsageError(error: unknown): boolean {
  const fromParseArgs = error instanceof Error && "code" in error && String(error.code).startsWith("ERR_PARSE_ARGS");
  return fromParseArgs || error instanceof UsageError;
}

export function soleArgument([first, ...others]: string[], what: string): string {
  if (first === undefined || others.length > 0) throw new UsageError(`give one argument: ${what}.`);
  return first;
}
