/** Values filed under paths. A look-up takes time for the path's depth and what it finds, however many are filed. */
export class PathIndex<Value> {
  readonly #at = new Map<string, Value[]>();
  readonly #within = new Map<string, Value[]>();

  constructor(entries: Iterable<readonly [path: string, value: Value]> = []) {
    for (const [path, value] of entries) this.add(path, value);
  }

  add(path: string, value: Value): void {
    file(this.#at, path, value);
    for (const each of withFolders(path)) file(this.#within, each, value);
  }

  /** Those filed under the path or a folder that holds it, deepest first. */
  holding(path: string): Value[] {
    return withFolders(path).flatMap((each) => this.#at.get(each) ?? []);
  }

  /** Those filed under the path or below it, in the order that they were added. */
  within(path: string): readonly Value[] {
    return this.#within.get(path) ?? [];
  }

  overlapping(path: string): Value[] {
    return [...this.holding(path), ...this.within(path)];
  }
}

function file<Value>(lists: Map<string, Value[]>, path: string, value: Value): void {
  const list = lists.get(path);
  if (!list) lists.set(path, [value]);
  else if (list.at(-1) !== value) list.push(value);
}

/** The path, then each folder above it but the top. */
function withFolders(path: string): string[] {
  const paths = [];
  for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1)) paths.push(path.slice(0, end));
  return paths;
}
