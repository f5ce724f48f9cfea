const KIB = 1024;
const MIB = 1024 * KIB;

/** Every limit that a person can meet. `docs/limits.md` explains them. */
export const limits = {
  requestBytes: 4 * MIB,
  ledgerCallBytes: 32 * MIB,
  ledgerMegabytes: 9000,
  commandCharacters: 8000,
  commandsPerComment: 20,
  attachmentBytes: 2 * MIB,
  outputBytes: 2 * MIB,
  outcomeBytes: 10 * MIB,
  previewDiffBytes: 8 * KIB,
  previewDiffFiles: 20,
  patternCharacters: 200,
  patchDepth: 100,
  patchHeaderBytes: 4 * KIB,
  patchSearches: 200,
  svnSeconds: 600,
  waitSeconds: 300,
  queueDepth: 5000,
  commandsPerMinute: 100,
  pageViewsPerMinute: 600,
  codeMinutes: 10,
  liveCodes: 10_000,
  triesPerJob: 5,
  entriesPerQueue: 200,
  roundsPerLanding: 3,
  retriesPerLanding: 10,
  triesInOrder: 3,
  pickedRanges: 200,
  quotedMessages: 100,
  branchesPerPrune: 50,
  versionsTraced: 300,
  movedLines: 2000,
  mergesPerCheck: 20,
  timelineEvents: 1000,
  checkOutputBytes: MIB,
  summaryCharacters: 2000,
  artifactBytes: 4 * MIB,
  artifactsPerRun: 500,
  deferredRuns: 20,
  runDays: 30,
  gitSeconds: 600,
  gitOutputBytes: 512 * MIB,
  revisionsPerPush: 5000,
  pushBytes: 8192 * MIB,
  refLength: 200,
  pendingDays: 7,
  jobDays: 90,
  replyDays: 3,
} as const;

/** Writes a byte limit as the docs do, such as "2 MiB". */
export function describeBytes(bytes: number): string {
  return bytes >= MIB ? `${Number((bytes / MIB).toFixed(1))} MiB` : `${Math.ceil(bytes / KIB)} KiB`;
}
