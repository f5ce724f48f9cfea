import type { Config } from "../../runner/config/load-config.ts";
import { suggest } from "../../runner/config/read-settings.ts";
import type { Finding } from "../../runner/services/service.ts";
import { count } from "../../src/document/wording.ts";
import { ok, warning } from "./findings.ts";

/** Compares the checks that the rules name with the checkers that the edge's metrics count. */
export function checkCheckers({ projects }: Config, metrics: string, edgeUrl: string): Finding[] {
  const named = new Set(Object.values(projects).flatMap(({ rules }) => rules.flatMap(({ checks }) => checks)));
  const samples = metrics.matchAll(/^fcm_bot_checkers_alive\{check="(.*)"\} (\d+)$/gm);
  const alive = new Map(Array.from(samples, ([, name = "", value]) => [name, Number(value)]));
  return Array.from(named.union(alive)).flatMap((name) => {
    const [subject, checkers = 0] = [`Check ${name}`, alive.get(name)];
    if (!named.has(name)) {
      const cause = `No rule names it, so its checker gets no runs.${suggest(name, [...named])}`;
      return checkers > 0 ? warning(subject, cause) : [];
    }
    if (checkers > 0) return ok(subject, `${count(checkers, "checker")} alive.`);
    const commands = `"fcm-bot check-token ${name}", then "fcm-bot checker ${name} --edge ${edgeUrl} -- COMMAND"`;
    return warning(subject, `No checker is alive, so nothing that needs it can land. Run ${commands}.`);
  });
}
