import { writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import type { Random } from "../../bench/random.ts";

type Kind = "file" | "link" | "folder";
interface Node {
  kind: Kind;
  lines: string[];
  hasProperty: boolean;
}

const START: Record<string, Kind> = {
  a: "file",
  b: "file",
  l: "link",
  d: "folder",
  "d/x": "file",
  "d/y": "file",
  "d/s": "folder",
  "d/s/z": "file",
};
const NEW_NAMES = ["n", "n", "m@2", "d/n", "a", "d"];
export const FOCUSES = [["a"], ["a", "b"], ["l"], ["d", "d/x"], ["d", "d/s", "d/s/z", "a"], Object.keys(START)];

/** Writes svnmucc actions for random changes to one folder. Every line, link and property value is a new token. */
export function treeChanger(random: Random, scratch: string) {
  let made = 0;
  const token = () => `tok${++made}`;

  function at(root: string, nodes = new Map<string, Node>()) {
    const url = (path: string) => `${root}/${path}`.slice(1).replaceAll("@", "%40");
    const below = (top: string) => [...nodes].filter(([path]) => path === top || path.startsWith(`${top}/`));
    function put(path: string, { kind, lines }: Node) {
      const file = join(scratch, token());
      writeFileSync(file, kind === "link" ? `link ${lines[0]}` : `${lines.join("\n")}\n`);
      return ["put", file, url(path)];
    }
    function create(path: string, kind: Kind) {
      const node = { kind, lines: Array.from({ length: 9 }, token), hasProperty: false };
      nodes.set(path, node);
      if (kind === "folder") return ["mkdir", url(path)];
      return [...put(path, node), ...(kind === "link" ? ["propset", "svn:special", "*", url(path)] : [])];
    }
    function add(path: string) {
      const kind = random.pick(["file", "file", "folder", "link"] as const);
      return [
        ...create(path, kind),
        ...(kind === "folder" ? create(`${path}/${random.pick(["x", "w"])}`, "file") : []),
      ];
    }
    function remove(path: string) {
      for (const [each] of below(path)) nodes.delete(each);
      return ["rm", url(path)];
    }
    function edit(top: string) {
      const files = below(top).filter(([, { kind }]) => kind !== "folder");
      if (files.length === 0) return [];
      const [path, node] = random.pick(files);
      node.lines[node.kind === "link" ? 0 : random.pick([0, 4, 8])] = token();
      return put(path, node);
    }
    function property(path: string) {
      const node = nodes.get(path) as Node;
      node.hasProperty = !(node.hasProperty && random.chance(0.3));
      return node.hasProperty ? ["propset", "owner", token(), url(path)] : ["propdel", "owner", url(path)];
    }
    function rename(from: string, to: string) {
      const moved = below(from);
      const actions = [...(nodes.has(to) ? remove(to) : []), "mv", url(from), url(to)];
      remove(from);
      for (const [path, node] of moved) nodes.set(to + path.slice(from.length), node);
      return [...actions, ...(random.chance(0.4) ? edit(to) : []), ...(random.chance(0.2) ? add(from) : [])];
    }
    const canHold = (path: string) => !path.includes("/") || nodes.get(posix.dirname(path))?.kind === "folder";

    return {
      plant: () => [
        ...["mkdir", root.slice(1)],
        ...Object.entries(START).flatMap(([path, kind]) => create(path, kind)),
        ...property("a"),
        ...property("d"),
      ],
      copyTo: (other: string) => at(other, structuredClone(nodes)),
      /** A change to the text or a property of a path in `focus`, which leaves the tree's shape alone. */
      alter(focus: string[]): string[] {
        const path = random.pick(focus);
        return random.chance(0.7) ? edit(path) : property(path);
      },
      /** One change, most often to a path in `focus`. It gives no actions if the one drawn cannot be made. */
      change(focus: string[]): string[] {
        const likely = [...focus, "n"].filter((path) => nodes.has(path));
        if (nodes.size === 0) return add("n");
        const path = random.pick(likely.length > 0 ? likely : [...nodes.keys()]);
        const name = random.pick(NEW_NAMES);
        const apart = !`${name}/`.startsWith(`${path}/`) && !path.startsWith(`${name}/`) && canHold(name);
        return random.pick([
          () => edit(path),
          () => edit(path),
          () => [...edit(path), ...property(path)],
          () => property(path),
          () => remove(path),
          () => [...remove(path), ...add(path)],
          () => (canHold(name) && !nodes.has(name) ? add(name) : edit(path)),
          () => (apart ? rename(path, name) : edit(path)),
          () => (apart ? rename(path, name) : edit(path)),
          () => (nodes.has("e") ? edit(path) : [...create("e", "folder"), ...rename(path, "e/moved")]),
        ])();
      },
    };
  }
  return at;
}
