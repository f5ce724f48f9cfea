/** The value of the first of these variables that is set. */
export function findSecret(env: NodeJS.ProcessEnv, ...names: string[]): string | undefined {
  return names.map((name) => env[name]?.trim()).find(Boolean);
}

/** A secret is asked for only when it is used, so that `doctor` can report every one that is missing. */
export function requireSecret(env: NodeJS.ProcessEnv, ...names: string[]): string {
  const secret = findSecret(env, ...names);
  if (secret === undefined) throw new Error(`Set ${names.join(" or ")} in the runner's environment.`);
  return secret;
}

/** `TRAC_UM_PASSWORD`, for the site `um`, and then `TRAC_PASSWORD`, which serves every site. */
export function siteVariables(service: string, site: string, secret: string): string[] {
  return [`${service}_${site}_${secret}`, `${service}_${secret}`].map((name) => name.replace(/\W/g, "_").toUpperCase());
}
