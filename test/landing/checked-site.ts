import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { USERS } from "../support/bot.ts";
import { startChecker } from "../support/checker.ts";
import { lines } from "../support/repository.ts";
import { until } from "../support/sandbox.ts";
import { useSite } from "../support/site.ts";

/** Keeps a copy of each tree that it is given, then runs the tree's own `CHECK.sh`, if it has one. */
const COMMAND = `cp -a . "$SEEN/$FCM_BOT_CHECK-$FCM_BOT_RUN_ID-$$"
[ ! -e "$FCM_BOT_CHECK.sh" ] || exec sh "$FCM_BOT_CHECK.sh"`;

/** A site whose trunks must pass checks. `outsider` may read no project but the last. */
export function useCheckedSite(rule: object, projectCount = 24) {
  const names = Array.from({ length: projectCount }, (_, index) => `p${index + 1}`);
  const projectsIn = (url: string) =>
    Object.fromEntries(names.map((name) => [name, { url: `${url}/${name}`, rules: [{ into: ["trunk"], ...rule }] }]));
  const users = { ...USERS, outsider: { role: "none", roles: { [`p${projectCount}`]: "reader" } } };
  const site = useSite(({ svnUrl }) => ({ users, projects: projectsIn(svnUrl) }));
  const [seen, signals] = [site.sandbox.folder("seen"), site.sandbox.folder("signals")];

  /** Alice has a branch with one commit, which is current. */
  async function started(trunkFiles: Record<string, string> = {}) {
    const project = await site.project({ "a.f90": lines(), "b.f90": lines(), ...trunkFiles });
    const path = await project.branch("alice", "x");
    const revision = await project.edit(path, { "a.f90": lines({ 2: "alice" }) });
    const checks = async () => (await project.ok("rita", "status")).result.checks;
    const states = async () => (await checks()).map(({ state }) => state).join(" ");
    const codeOf = async (user: string, text: string) => (await project.say(user, text)).error?.code ?? "done";
    const verdicts = () =>
      until("the verdicts", async () => {
        const all = await checks();
        return all.length > 0 && all.every(({ state }) => !/waiting|running/.test(state)) && all;
      });
    return { ...project, path, revision, checks, states, codeOf, verdicts };
  }

  return Object.assign(site, {
    started,
    signals,
    /** The trees that commands were given in a run, or in all of a check's runs. */
    treesOf: (name: string, url = "") =>
      readdirSync(seen)
        .filter((each) => each.startsWith(`${name}-${url.split("/").at(-1)}`))
        .map((each) => join(seen, each)),
    checker: (check: string, options: string[] = [], env: Record<string, string> = {}) =>
      startChecker(site.sandbox, site.bot, check, ["sh", "-c", COMMAND], options, {
        SEEN: seen,
        SIGNALS: signals,
        ...env,
      }),
    /** A point at which a script waits until the test opens it. */
    gate(name: string) {
      const file = join(signals, name);
      const open = () => writeFileSync(file, "");
      // A test that fails must not leave a shared checker stuck.
      onTestFinished(open);
      return {
        script: `touch ${file}.reached; until [ -e ${file} ] || [ ! -e ${signals} ]; do sleep 0.05; done\n`,
        reached: () => until(name, () => existsSync(`${file}.reached`)),
        open,
      };
    },
  });
}
