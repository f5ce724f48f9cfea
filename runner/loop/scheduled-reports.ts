import { hash } from "node:crypto";
import { Cron } from "croner";
import { findDeclaration } from "../../src/commands/catalogue.ts";
import { parseCommand } from "../../src/commands/parse-command.ts";
import { type Address, parseAddress } from "../../src/jobs/conversation.ts";
import type { ScheduledReport } from "../../src/jobs/manifest.ts";
import { type Config, ConfigError } from "../config/load-config.ts";
import { messageOf } from "../log.ts";
import type { Services } from "../services/services.ts";

/** Checks each `[[reports]]` entry now, so that none fails unseen on a Monday morning. */
export function scheduledReports(config: Config, services: Services): ScheduledReport[] {
  return config.reports.map((report, index) => {
    function check<Value>(key: string, value: string, read: (value: string) => Value): Value {
      try {
        return read(value);
      } catch (error) {
        throw new ConfigError(config.file, `reports[${index}].${key}`, `"${value}": ${messageOf(error)}`);
      }
    }
    const { command, schedule, timezone } = report;
    check("command", command, (text) => checkCommand(text, config));
    check("timezone", timezone, checkTimezone);
    check("schedule", schedule, (pattern) => checkSchedule(pattern, timezone));
    const to = [...new Set(report.to)].map((text) => check("to", text, () => readDestination(text, services)));
    // A new time or destination is still the same report, unless another one has the same command.
    const twins = config.reports.slice(0, index).filter((other) => other.command === command).length;
    return { id: hash("sha256", `${command}\n${twins}`).slice(0, 12), command, schedule, timezone, to };
  });
}

function checkCommand(text: string, config: Config): void {
  const command = parseCommand(text);
  const writes =
    findDeclaration(command.name)?.role === "developer" || ["merge", "delete", "login"].includes(command.name);
  if (writes || (command.name === "stale" && command.options.prune)) {
    throw new Error("a report may only read. Nothing is changed or deleted on a schedule.");
  }
  if (command.name !== "stale" && command.name !== "timeline") return;
  const known = [...Object.keys(config.projects), ...config.siteKeywords.locations.keys()];
  const [, named] = /^(?:fcm:)?([\w.-]+?)(?:[_-](?:tr|br|tg))?\/?$/i.exec(command.args.project ?? "") ?? [];
  if (named !== undefined && !known.some((name) => name.toLowerCase() === named.toLowerCase())) {
    throw new Error(`there is no project "${named}". The projects are ${Object.keys(config.projects).join(", ")}.`);
  }
}

function checkTimezone(timeZone: string): void {
  try {
    new Intl.DateTimeFormat("en", { timeZone });
  } catch {
    throw new Error('that is not a time zone. Use a name such as "Europe/London" or "UTC".');
  }
}

function checkSchedule(pattern: string, timezone: string): void {
  const example = 'Write minute, hour, day, month and weekday, as in "0 8 * * 1".';
  if (!pattern.startsWith("@") && pattern.trim().split(/\s+/).length !== 5)
    throw new Error(`a schedule has five fields. ${example}`);
  if (!new Cron(pattern, { timezone }).nextRun()) throw new Error(`that time never comes. ${example}`);
}

function readDestination(text: string, services: Services): Address {
  const address = parseAddress(text);
  if (!address) throw new Error('write a destination as in "github:example/um#1" or "slack:C024BE91L".');
  const service = services.find(address.service);
  const problem = service ? service.checkDestination(address.place) : `${address.service} is not configured.`;
  if (problem !== undefined) throw new Error(problem);
  return address;
}
