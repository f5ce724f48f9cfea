import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { createdRecord, mergedRecord, projectRecord } from "../../src/conventions/log-messages.ts";
import type { Location } from "../../src/conventions/paths.ts";
import { DAY } from "../../src/time.ts";
import { DumpWriter } from "./dump-writer.ts";
import { dragModule, FIRST_DRAG, parameterModule, STYLE_CHECK } from "./sample-files.ts";

type Files = Record<string, string>;

const TRUNK = "/um/trunk";

/** Builds a small made-up project, with branches of every age, and gives the repository's URL. */
export async function createSampleRepository(directory: string): Promise<string> {
  const dump = new DumpWriter();
  const daysAgo = (days: number): number => Date.now() - days * DAY;
  let trunk: Location = { path: TRUNK, revision: 0 };

  function edit(root: string, author: string, days: number, message: string, files: Files): Location {
    const location = { path: root, revision: dump.commit(author, daysAgo(days), message) };
    for (const [name, contents] of Object.entries(files)) dump.put(`${root}/${name}`, contents);
    if (root === TRUNK) trunk = location;
    return location;
  }
  function merge(author: string, days: number, source: Location, target: string, base: Location, files: Files): void {
    edit(target, author, days, mergedRecord(target, source, base), files);
  }
  function branch(owner: string, days: number, name: string, ticket: number, source = trunk): string {
    const path = `/um/branches/dev/${owner}/r${source.revision}_${name}`;
    dump.commit(owner, daysAgo(days), createdRecord(path, source, [ticket]));
    dump.copy(source, path);
    return path;
  }

  dump.commit("alice", daysAgo(500), projectRecord("um"));
  dump.mkdir(TRUNK);
  const imported = edit(TRUNK, "alice", 499, "Import the model", {
    README: "A toy weather model, made up for the fcm-bot demo.\n",
    "fcm-make.cfg": "steps = build\nbuild.source = $HERE/src\nbuild.prop{fc.flags} = -O2\n",
    "check.sh": STYLE_CHECK,
    "docs/waves.txt": "The sea is flat.\n",
    ...parameterModule("waves", "breaking_steepness = 1.0"),
    ...dragModule(FIRST_DRAG),
    ...parameterModule("cloud", "critical_humidity = 0.80"),
    ...parameterModule("radiation", "solar_constant = 1365.0"),
  });

  const soil = branch("bob", 420, "soil_layers", 3);
  edit(soil, "bob", 410, "Start on a soil scheme", parameterModule("soil", "top_layer = 0.1"));
  const solar = branch("carol", 300, "solar_constant", 7);
  const radiation = parameterModule("radiation", "solar_constant = 1361.0");
  const solarWork = edit(solar, "carol", 298, "Use the measured solar constant", radiation);
  branch("bob", 250, "scratch", 9);
  const ice = branch("carol", 200, "ice_cloud", 12);
  const iceCloud = parameterModule("cloud", "critical_humidity = 0.80", "ice_threshold = 253.0");
  edit(ice, "carol", 190, "Add an ice threshold", iceCloud);
  merge("alice", 180, solarWork, TRUNK, imported, radiation);

  // This branch has merged the trunk, has been merged into it, has a child, and now conflicts with it.
  const forked = trunk;
  const rough = branch("carol", 40, "rough_seas", 22);
  const waves = parameterModule("waves", "breaking_steepness = 0.14");
  edit(rough, "carol", 38, "Let steep waves break", waves);
  const cloud = parameterModule("cloud", "critical_humidity = 0.85");
  const retuned = edit(TRUNK, "alice", 30, "Raise the critical humidity", cloud);
  merge("carol", 28, retuned, rough, forked, cloud);
  const documented = { "docs/waves.txt": "Waves break when they are steeper than 1 in 7.\n" };
  const wavesWork = edit(rough, "carol", 21, "Describe when waves break", documented);
  merge("alice", 20, wavesWork, TRUNK, retuned, { ...waves, ...documented });
  branch("bob", 12, "sea_spray", 24, wavesWork);

  const shallow = branch("bob", 6, "shallow_layers", 21);
  edit(shallow, "bob", 5, "Do not divide by a zero depth", dragModule({ ...FIRST_DRAG, depth: "max(depth, 1.0)" }));
  const rougher = { coefficient: "2.1e-3", roughness: "2.0e-4", notes: ["Tuned for winds above 20 m/s."] };
  edit(rough, "carol", 3, "Raise the drag over rough seas", dragModule({ ...FIRST_DRAG, ...rougher }));
  edit(shallow, "bob", 2, "Describe the depth floor", { "docs/drag.txt": "Layers count as at least 1 m deep.\n" });
  const smoother = { coefficient: "1.3e-3", roughness: "1.5e-5", stress: "density * cd * abs(u) * u" };
  edit(TRUNK, "alice", 1, "Retune the drag, and keep the stress's sign", dragModule({ ...FIRST_DRAG, ...smoother }));

  const repository = join(directory, "repository");
  await mkdir(directory, { recursive: true });
  await writeFile(join(directory, "sample.dump"), dump.take());
  await execa("svnadmin", ["create", repository]).catch((error: unknown) => {
    throw new Error("the demo needs Subversion. Install it with: sudo apt-get install subversion", { cause: error });
  });
  await execa("svnadmin", ["load", "--quiet", repository], { inputFile: join(directory, "sample.dump") });
  return pathToFileURL(repository).href;
}
