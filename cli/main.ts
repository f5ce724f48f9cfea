import manifest from "../package.json" with { type: "json" };
import { createRedactor, messageOf } from "../runner/log.ts";
import { plainLine } from "../src/document/plain-text.ts";
import { didYouMean, nearest } from "../src/nearest.ts";
import { isUsageError } from "./usage-error.ts";

interface Subcommand {
  usage: string;
  summary: string;
  /** Loaded on demand, so that `run` does not wait for miniflare. It resolves to the exit status. */
  load(): Promise<(args: string[]) => Promise<number>>;
}

const SUBCOMMANDS: Record<string, Subcommand> = {
  demo: {
    usage: "[--once] [--port N]",
    summary: "Serve a sample repository, and play a conversation with it.",
    load: async () => (await import("./commands/demo.ts")).demo,
  },
  init: {
    usage:
      "URL [--keyword-file FILE]… [--trac URL] [--redmine URL] [--maintainer USER]… [--systemd | --systemd-root FOLDER] [--ca-file FILE] [--config FILE]",
    summary: "Find a repository's projects and people, and write a configuration and fresh secrets.",
    load: async () => (await import("./commands/init.ts")).init,
  },
  doctor: {
    usage: "[--config FILE] [--edge URL]",
    summary: "Try every connection and permission, and say how to fix each failure.",
    load: async () => (await import("./commands/doctor.ts")).doctor,
  },
  serve: {
    usage: "[--config FILE]",
    summary: "Run the edge and a runner.",
    load: async () => (await import("./commands/serve.ts")).serve,
  },
  edge: {
    usage: "[--config FILE]",
    summary: "Run the edge alone.",
    load: async () => (await import("./commands/serve.ts")).edge,
  },
  runner: {
    usage: "[--config FILE] [--edge URL]",
    summary: "Run a runner alone.",
    load: async () => (await import("./commands/serve.ts")).runner,
  },
  checker: {
    usage: "CHECK --edge URL [--keep GLOB]… [--once] [--dir FOLDER] [--repository URL] [--ca-file FILE] -- COMMAND…",
    summary: "Take the runs of one check: build each tree that would land, and run the command in it.",
    load: async () => (await import("./commands/checker.ts")).checker,
  },
  "check-token": {
    usage: "CHECK [--revoke] [--edge URL | --config FILE]",
    summary: "Print a token for a checker. With --revoke, the check's earlier tokens stop working.",
    load: async () => (await import("./commands/tokens.ts")).checkToken,
  },
  run: {
    usage:
      "[--json] [--as USER] [--edge URL | --config FILE] [--in TICKET] [--project NAME] [--key KEY] [--attach FILE] COMMAND…",
    summary: "Send a command to the API, and print the answer.",
    load: async () => (await import("./commands/run.ts")).run,
  },
  login: {
    usage: "USER [--edge URL | --config FILE]",
    summary: "Print a link that signs a person in to the console.",
    load: async () => (await import("./commands/tokens.ts")).login,
  },
  backup: {
    usage: "FILE [--edge URL | --config FILE]",
    summary: "Save the ledger to a file, while the bot runs.",
    load: async () => (await import("./commands/backup.ts")).backup,
  },
  restore: {
    usage: "FILE [--edge URL | --config FILE]",
    summary: "Load a backup into a running edge.",
    load: async () => (await import("./commands/backup.ts")).restore,
  },
  health: {
    usage: "[--of runner | edge] [--config FILE]",
    summary:
      "Exit with 0 if the runner on this host is in touch with its edge and hears its trackers, or if the edge answers.",
    load: async () => (await import("./commands/health.ts")).health,
  },
};

function usage(name: string, { usage, summary }: Subcommand): string {
  return `fcm-bot ${name} ${usage}\n    ${summary}`;
}

async function start(name: string, subcommand: Subcommand, args: string[]): Promise<number> {
  try {
    return await (await subcommand.load())(args);
  } catch (error) {
    if (!isUsageError(error)) throw error;
    console.error(
      `fcm-bot: ${messageOf(error).replace(/ To specify a positional.*/, "")}\n\n${usage(name, subcommand)}`,
    );
    return 2;
  }
}

async function main([name = "--help", ...args]: string[]): Promise<number> {
  const subcommand = Object.hasOwn(SUBCOMMANDS, name) ? SUBCOMMANDS[name] : undefined;
  if (subcommand) {
    if (!["--help", "-h"].includes(args[0] ?? "")) return start(name, subcommand, args);
    console.log(usage(name, subcommand));
  } else if (name === "--version") {
    console.log(manifest.version);
  } else if (["--help", "-h", "help"].includes(name)) {
    console.log(
      Object.entries(SUBCOMMANDS)
        .map((entry) => usage(...entry))
        .join("\n"),
    );
  } else {
    const suggestion = plainLine(didYouMean(nearest(name, Object.keys(SUBCOMMANDS))));
    console.error(`fcm-bot: there is no subcommand "${name}".${suggestion} Run "fcm-bot --help" to see them.`);
    return 2;
  }
  return 0;
}

process.once("disconnect", () => process.exit(1));
const status = await main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(createRedactor(process.env)(`fcm-bot: ${messageOf(error)}`));
  return 1;
});
// A pipe takes output in pieces, so wait for the last of it before exiting.
process.stdout.write("", () => process.stderr.write("", () => process.exit(status)));
