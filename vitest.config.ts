import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** What `npm run test:quick` runs. None needs a browser, Redmine or Apache, and together they take under a minute. */
const QUICK = [
  "test/{core,typed}/**/*.test.ts",
  "test/end-to-end.test.ts",
  "test/patches/{reading,stored}.test.ts",
  "test/commands/{branches,patches,pending,subversion}.test.ts",
  "test/console/{command-entry,merge-text}.test.ts",
  "test/operations/{configuration,limits}.test.ts",
  "test/reports/schedules.test.ts",
  "test/services/{chat,markup,trac}.test.ts",
];

/** What `npm run test:release` runs, and `npm test` leaves out: packaging, very large inputs and the fault test. */
const RELEASE = ["test/operations/package.test.ts", "test/commands/large.test.ts", "test/operations/faults/*.test.ts"];

/** Small files that take minutes. Vitest goes by size, and would leave one of them running alone at the end. */
const SLOW = /\/(trackers|differential|rose|recovery|verdicts|again|picks|prune-\w+)\.test\.ts$/;

class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isSlow = ({ moduleId }: TestSpecification): number => Number(SLOW.test(moduleId));
    return (await super.sort(files)).toSorted((one, other) => isSlow(other) - isSlow(one));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    include: { quick: QUICK, release: RELEASE }[mode] ?? ["test/**/*.test.ts"],
    exclude: mode === "release" ? [] : RELEASE,
    globalSetup: ["test/support/quick-machine.ts", "test/outside/oldest-svn.ts"],
    // Most tests start real servers, and some run fcm. No test measures speed, so these only catch a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Tests spend part of their time waiting for leases and polls, so it takes more workers than cores to fill those.
    maxWorkers: mode === "release" ? 2 : 5,
    execArgv: ["--min-semi-space-size=16"],
    // Loading the same modules again for each file would take a twentieth of the time.
    isolate: false,
    sequence: { sequencer: SlowFirst },
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 100 } },
  },
}));
