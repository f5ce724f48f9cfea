import { createRedactor, messageOf } from "../runner/log.ts";
import { didYouMean, nearest } from "../src/nearest.ts";
import { plainLine } from "../src/reply/plain-text.ts";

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
  run: {
    usage: "[--json] [--as USER] [--edge URL | --config FILE] [--in TICKET] [--project NAME] [--attach FILE] COMMAND…",
    summary: "Send a command to the API, and print the answer.",
    load: async () => (await import("./commands/run.ts")).run,
  },
  login: {
    usage: "USER [--edge URL | --config FILE]",
    summary: "Print a link that signs a person in to the console.",
    load: async () => (await import("./commands/login.ts")).login,
  },
};

function usage(name: string, { usage, summary }: Subcommand): string {
  return `fcm-bot ${name} ${usage}\n    ${summary}`;
}

async function main([name = "--help", ...args]: string[]): Promise<number> {
  const subcommand = Object.hasOwn(SUBCOMMANDS, name) ? SUBCOMMANDS[name] : undefined;
  if (subcommand) {
    if (!["--help", "-h"].includes(args[0] ?? "")) return (await subcommand.load())(args);
    console.log(usage(name, subcommand));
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
process.stdout.write("", () => process.exit(status));
