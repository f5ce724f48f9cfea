// The floor plan. Each list runs from the top layer down, and a folder imports only from the layers below its own.
// Folders that share a layer do not import each other. docs/architecture.md says what each one holds.
// A file that stands beside the folders is below them all, unless it is given a layer.
const PLAN = {
  "": ["test", "bench scripts", "cli", "checker", "console runner workers", "src"],
  "src/": [
    "markup merge-status console",
    "jobs results",
    "landing",
    "comments changes",
    "commands history patches",
    "conventions",
    "command-error.ts nearest.ts",
    "document",
  ],
  "src/merge-status/": ["by-contents by-log"],
  "runner/": [
    "loop",
    "commands",
    "landing",
    "pending",
    "changes",
    "approvals checks",
    "rules",
    "git",
    "merges patches edits",
    "merge-status diffs",
    "styles",
    "places",
    "jobs",
    "services repositories",
    "edge svn config",
    "network",
  ],
  "runner/commands/": ["handlers.ts", "branches changes landing people projects reports subversion", "prefetch.ts"],
  "runner/merges/": ["preview-merge.ts", "merge-notices.ts predict", "with-merge.ts", "cache", "conflicts"],
  "runner/services/": ["services.ts", "github mattermost redmine slack trac"],
  "workers/": ["worker.ts", "app.ts", "console routes webhooks", "http", "ledger"],
  "workers/ledger/": ["ledger.ts", "backups.ts", "console", "landing", "checks", "jobs", "storage"],
  "console/": ["main.tsx", "shell", "pages", "diff replies", "code controls", "workspace", "edge"],
  "console/pages/": ["branches changes commands conflicts jobs source"],
  "cli/": ["main.ts", "commands", "demo doctor init"],
};

function rulesFor(parent, layers) {
  const rows = layers.map((layer) => layer.split(" "));
  const anyOf = (names) => `^${parent}(${names.join("|")})(/|$)`;
  const pointDown = rows.flatMap((row, depth) =>
    row.map((name) => ({
      name: `${parent}${name} imports only from the layers below it`,
      from: { path: anyOf([name]) },
      to: { path: anyOf(rows.slice(0, depth + 1).flat()), pathNot: anyOf([name]) },
    })),
  );
  const planned = anyOf(rows.flat());
  const looseFile = { path: `^${parent}[^/]+$`, pathNot: planned };
  const unplanned = { path: `^${parent}[^/]+/`, pathNot: planned };
  const needsLayer = `each folder in ${parent || "./"} has a layer`;
  return [
    ...pointDown,
    { name: `a file in ${parent || "./"} needs a layer to import from one`, from: looseFile, to: { path: planned } },
    { name: needsLayer, from: unplanned, to: {} },
    { name: needsLayer, from: {}, to: { ...unplanned, dependencyTypes: ["local"] } },
  ];
}

export default {
  forbidden: Object.entries(PLAN)
    .flatMap(([parent, layers]) => rulesFor(parent, layers))
    .map((rule) => ({ ...rule, severity: "error" })),
  options: { tsPreCompilationDeps: true, exclude: "node_modules" },
};
