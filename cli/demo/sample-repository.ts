import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { createdRecord, mergedRecord, projectRecord } from "../../src/repository/log-messages.ts";
import { DAY } from "../../src/time.ts";
import { DumpWriter } from "./dump-writer.ts";

const TRUNK = "/um/trunk";

function drag(coefficient: string, floor: string): string {
  return `! Surface drag on the lowest model level.
module drag_mod
  implicit none
  real, parameter :: cd = ${coefficient}
contains
  pure function drag(u, depth) result(tendency)
    real, intent(in) :: u, depth
    real :: tendency
    tendency = -cd * abs(u) * u / ${floor}
  end function drag
end module drag_mod
`;
}

function parameters(name: string, ...values: string[]): string {
  return `module ${name}_mod\n  implicit none\n${values.map((value) => `  real, parameter :: ${value}\n`).join("")}end module ${name}_mod\n`;
}

/** Builds a small made-up project, with branches in every state, and gives its URL. */
export async function createSampleRepository(directory: string): Promise<string> {
  const dump = new DumpWriter();
  const daysAgo = (days: number): number => Date.now() - days * DAY;
  let trunkRevision = 0;

  function commitToTrunk(author: string, days: number, message: string, files: Record<string, string>): void {
    trunkRevision = edit(TRUNK, author, days, message, files);
  }
  function edit(root: string, author: string, days: number, message: string, files: Record<string, string>): number {
    const revision = dump.commit(author, daysAgo(days), message);
    for (const [name, contents] of Object.entries(files)) dump.put(`${root}/${name}`, contents);
    return revision;
  }
  function branch(owner: string, days: number, name: string, ticket: number): string {
    const path = `/um/branches/dev/${owner}/r${trunkRevision}_${name}`;
    const source = { path: TRUNK, revision: trunkRevision };
    dump.commit(owner, daysAgo(days), createdRecord(path, source, [ticket]));
    dump.copy(source, path);
    return path;
  }

  dump.commit("alice", daysAgo(400), projectRecord("um"));
  dump.mkdir(TRUNK);
  commitToTrunk("alice", 399, "Import the model", {
    README: "A toy weather model, made up for the fcm-bot demo.\n",
    "src/drag.f90": drag("1.5e-3", "depth"),
    "src/cloud.f90": parameters("cloud", "critical_humidity = 0.80"),
    "src/radiation.f90": parameters("radiation", "solar_constant = 1365.0"),
  });

  const base = { path: TRUNK, revision: trunkRevision };
  const solar = branch("carol", 300, "solar_constant", 7);
  const radiation = { "src/radiation.f90": parameters("radiation", "solar_constant = 1361.0") };
  const solarWork = edit(solar, "carol", 298, "Use the measured solar constant", radiation);
  branch("bob", 250, "scratch", 9);
  const ice = branch("carol", 200, "ice_cloud", 12);
  edit(ice, "carol", 190, "Add an ice threshold", {
    "src/cloud.f90": parameters("cloud", "critical_humidity = 0.80", "ice_threshold = 253.0"),
  });
  commitToTrunk("alice", 180, mergedRecord(TRUNK, { path: solar, revision: solarWork }, base), radiation);

  const shallow = branch("bob", 6, "shallow_layers", 21);
  edit(shallow, "bob", 5, "Do not divide by a zero depth", { "src/drag.f90": drag("1.5e-3", "max(depth, 1.0)") });
  const rough = branch("carol", 4, "rough_seas", 22);
  edit(rough, "carol", 3, "Raise the drag over rough seas", { "src/drag.f90": drag("2.1e-3", "depth") });
  edit(shallow, "bob", 2, "Describe the depth floor", { "docs/drag.txt": "Layers count as at least 1 m deep.\n" });
  commitToTrunk("alice", 1, "Retune the drag coefficient", { "src/drag.f90": drag("1.3e-3", "depth") });

  const repository = join(directory, "repository");
  await mkdir(directory, { recursive: true });
  await writeFile(join(directory, "sample.dump"), dump.take());
  await execa("svnadmin", ["create", repository]).catch((error: unknown) => {
    throw new Error("the demo needs Subversion. Install it with: sudo apt-get install subversion", { cause: error });
  });
  await execa("svnadmin", ["load", "--quiet", repository], { inputFile: join(directory, "sample.dump") });
  return `${pathToFileURL(repository).href}/um`;
}
