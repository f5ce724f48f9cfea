import { defineConfig } from "vitest/config";

/** What `npm run test:quick` runs. None needs a browser, Redmine or Apache, and together they take about a minute. */
const QUICK = [
  "test/{core,typed}/**/*.test.ts",
  "test/end-to-end.test.ts",
  "test/patches/{reading,stored}.test.ts",
  "test/commands/{branches,patches,pending,subversion}.test.ts",
  "test/console/{command-entry,merge-text}.test.ts",
  "test/operations/{configuration,frozen-runner,limits}.test.ts",
  "test/reports/schedules.test.ts",
  "test/services/{chat,markup,trac}.test.ts",
];

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === "quick" ? QUICK : ["test/**/*.test.ts"],
    globalSetup: "test/outside/oldest-svn.ts",
    // Most tests start real servers, and some run fcm. No test measures speed, so these only catch a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 25 } },
  },
}));
