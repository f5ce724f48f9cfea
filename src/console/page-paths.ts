/** The console's pages. The worker serves each one, and the browser's router draws it. */
export const pagePaths = {
  commands: "/",
  form: "/commands/:name",
  branches: "/branches",
  branch: "/branch",
  stale: "/stale",
  source: "/source",
  blame: "/blame",
  log: "/log",
  changeset: "/changeset",
  diff: "/diff",
  conflicts: "/conflicts/:id",
  pending: "/pending/:id",
  queue: "/queue",
  jobs: "/jobs",
  job: "/jobs/:id",
  run: "/runs/:id",
} as const;
