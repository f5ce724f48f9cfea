import { AsyncLocalStorage } from "node:async_hooks";

/** The job that caused the code that is running. The log names it, and jobs share `svn` fairly by it. */
export const currentJob = new AsyncLocalStorage<{ id: string; svnRuns: number }>();
