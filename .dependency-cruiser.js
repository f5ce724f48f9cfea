// The floor plan. Each list runs from the top layer down, and a folder imports only from the layers below its own.
// Folders that share a layer do not import each other. docs/architecture.md says what each one holds.
const PLAN = {
  "": ["test", "bench scripts", "cli", "console runner workers", "src"],
  "src/": [
    "markup unmerged console",
    "jobs results",
    "comments changes",
    "commands history patches",
    "conventions",
    "document",
  ],
  "runner/": [
    "loop",
    "commands",
    "pending",
    "merges edits",
    "survey diffs",
    "places",
    "jobs",
    "services repositories",
    "edge svn config",
  ],
  "runner/commands/": ["branches changes people projects reports subversion"],
  "runner/services/": ["github mattermost redmine slack trac"],
  "workers/": ["console routes webhooks", "http", "ledger"],
  "workers/ledger/": ["desk", "jobs", "storage"],
  "console/": ["shell", "pages", "diff replies", "code controls", "workspace", "edge"],
  "console/pages/": ["branches commands conflicts jobs source"],
  "cli/": ["commands", "demo doctor init"],
};

function rulesFor(parent, layers) {
  const rows = layers.map((layer) => layer.split(" "));
  const anyOf = (folders) => `^${parent}(${folders.join("|")})/`;
  const pointDown = rows.flatMap((row, depth) =>
    row.map((folder) => ({
      name: `${parent}${folder} imports only from the layers below it`,
      from: { path: anyOf([folder]) },
      to: { path: anyOf(rows.slice(0, depth + 1).flat()), pathNot: anyOf([folder]) },
    })),
  );
  const unplanned = { path: `^${parent}[^/]+/`, pathNot: anyOf(rows.flat()) };
  return [...pointDown, { name: `each folder in ${parent || "./"} has a layer`, from: unplanned, to: {} }];
}

export default {
  forbidden: Object.entries(PLAN)
    .flatMap(([parent, layers]) => rulesFor(parent, layers))
    .map((rule) => ({ ...rule, severity: "error" })),
  options: { tsPreCompilationDeps: true, exclude: "node_modules" },
};
