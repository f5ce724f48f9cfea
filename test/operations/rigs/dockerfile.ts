import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import type { Sandbox } from "../../support/sandbox.ts";

interface Stage {
  /** It stands in for `/app`. */
  folder: string;
  /** The argument of each instruction that is not carried out, such as `USER`. */
  declared: Record<string, string>;
}

/** Carries out a Dockerfile's `COPY` and `RUN npm` steps in folders. The steps that need root are left out. */
export async function followDockerfile(sandbox: Sandbox, context: string) {
  const read = (name: string) => readFileSync(join(context, name), "utf8");
  const allowed = Array.from(read(".dockerignore").matchAll(/^!(.+)$/gm), ([, name]) => name);
  const stages: Record<string, Stage> = {};
  let stage: Stage;
  for (const [, instruction, rest] of read("runner/Dockerfile").matchAll(/^([A-Z]+) (.*)$/gm)) {
    const words = rest.split(" ");
    if (instruction === "FROM") {
      const parent = stages[words[0]];
      stage = stages[words[2]] = { folder: join(sandbox.folder(words[2]), "app"), declared: { ...parent?.declared } };
      if (parent) await execa("cp", ["-a", parent.folder, stage.folder]);
      else mkdirSync(stage.folder);
    } else if (instruction === "COPY" && rest === ". .") {
      for (const name of allowed) cpSync(join(context, name), join(stage.folder, name), { recursive: true });
    } else if (instruction === "COPY") {
      const source = words[1].replace("/app", stages[words[0].replace("--from=", "")].folder);
      await execa("cp", ["-al", source, join(stage.folder, words[2])]);
    } else if (instruction === "RUN" && words[0] === "npm") {
      await execa("sh", ["-c", rest], { cwd: stage.folder });
    } else {
      stage.declared[instruction] = rest;
    }
  }
  return stages;
}

/** The program and arguments in instructions such as `ENTRYPOINT`. */
export function commandOf({ folder, declared }: Stage, ...instructions: string[]) {
  const words = instructions.flatMap((name) => JSON.parse(declared[name].replace(/^CMD /, "")));
  const [program, ...args] = words.map((word) => word.replace("/app", folder));
  return [program, args] as const;
}
