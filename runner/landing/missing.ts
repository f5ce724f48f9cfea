import type { Proposal } from "../../src/changes/pending.ts";
import type { Block, Line } from "../../src/document/document.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";

/** One thing that stops a change from landing. */
export interface Missing {
  kind: "approval" | "check" | "freeze";
  /** A whole sentence. */
  text: Line;
  /** What to type about it. */
  next?: Block;
}

/** It is asked about every pending change, with rules or without. The lander is `context.person`. */
export type Requirement = (context: Context, project: Project, proposal: Proposal) => Promise<Missing[]>;
