import type { Declaration } from "../../src/commands/declaration.ts";

export interface Material {
  places: string[];
  revisions: number[];
  pendingIds: string[];
}

const ARGUMENTS: Record<string, string> = { name: "probe", property: "svn:mergeinfo", destination: "fcm:um_tr/new" };

/** Ways to call a command, from its declaration alone: on each place, with each option, and on each pending change. */
export function commandLines(declaration: Declaration, { places, revisions, pendingIds }: Material): string[] {
  const options = Object.entries(declaration.options);
  const flags = options.filter(([, { value }]) => value === undefined).map(([name]) => `--${name}`);
  const lastRequired = declaration.arguments.findLastIndex(({ optional }) => !optional);
  const wanted = declaration.arguments.slice(0, Math.max(1, lastRequired + 1 + Number(lastRequired === 0)));
  const on = (place: string, ...more: string[]) =>
    [declaration.name, ...wanted.map(({ name }) => ARGUMENTS[name] ?? place), ...more].join(" ");
  const [first, second] = places;

  const valued = options.flatMap(([name, { value, choices }]) => {
    if (value === "ID")
      return pendingIds.flatMap((id) => [`${declaration.name} --${name} ${id}`, on("a.f90", `--${name} ${id}`)]);
    if (value === "REV" || value === "N:M") {
      return revisions.flatMap((revision) => [first, second].map((place) => on(place, `--${name} ${revision}`)));
    }
    if (value === "BRANCH") return places.map((place) => `${declaration.name} --${name} ${place}`);
    if (value === "TARGET") return places.map((place) => on(place, `--${name} ${places.at(-1)}`));
    return value === undefined ? [] : (choices ?? ["0"]).map((choice) => on(first, `--${name} ${choice}`));
  });
  const lines = [
    declaration.name,
    ...declaration.examples,
    ...places.flatMap((place) => [on(place), on(place, ...flags)]),
    ...flags.flatMap((flag) => [on(first, flag), on(second, flag)]),
    ...valued,
    ...(wanted.some(({ name }) => name === "id") ? pendingIds.map((id) => on(id)) : []),
  ];
  return [...new Set(lines)];
}
