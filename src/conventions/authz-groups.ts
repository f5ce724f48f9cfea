/** Each group in an `authz` file, with everyone who is in it directly, through an alias or through another group. */
export type Groups = ReadonlyMap<string, ReadonlySet<string>>;

interface Entry {
  line: number;
  value: string;
}
type Section = Map<string, Entry>;

/** Subversion's idea of a space. A no-break space is part of a name. */
const SPACES = " \t\v\f\r";

/** Reads `[groups]` as Subversion does, and refuses what it refuses there. The path rules are only skimmed. */
export function readAuthzGroups(text: string): Groups {
  const { groups = new Map<string, Entry>(), aliases } = readSections(text);
  const expanded = new Map<string, Set<string>>();
  const underWay = new Set<string>();

  function expand(group: string, { line, value }: Entry): Set<string> {
    const known = expanded.get(group);
    if (known) return known;
    if (underWay.has(group)) throw mistake(line, `the group "${group}" holds itself. Take it out of its own members.`);
    underWay.add(group);
    const members = value.split(",").flatMap((typed) => [...peopleBehind(trim(typed), line)]);
    const people = new Set(members.filter((id) => id !== ""));
    expanded.set(group, people);
    return people;
  }

  function peopleBehind(member: string, line: number): Iterable<string> {
    if (!/^[@&]/.test(member)) return [member];
    const [name, isGroup] = [member.slice(1), member.startsWith("@")];
    const entry = (isGroup ? groups : aliases)?.get(name);
    if (!entry) throw mistake(line, `"${member}" is not defined. Add it to [${isGroup ? "groups" : "aliases"}].`);
    return isGroup ? expand(name, entry) : [entry.value];
  }

  return new Map(Array.from(groups, ([group, entry]) => [group, expand(group, entry)]));
}

function readSections(text: string): { groups?: Section; aliases?: Section } {
  const sections: { groups?: Section; aliases?: Section } = {};
  let section: Section | "rule" | undefined;
  let open: Entry | undefined;

  function openSection(source: string, line: number): Section | "rule" {
    const [, name] = /^\[([^\]]*)\]/.exec(source) ?? [];
    if (name === undefined) throw mistake(line, 'the heading has no "]". Close it.');
    if (name.includes("/")) return "rule";
    if (name !== "groups" && name !== "aliases") {
      throw mistake(line, "a heading is [groups], [aliases] or a path, in lower case and with no spaces. Correct it.");
    }
    if (sections[name]) throw mistake(line, `[${name}] is there twice. Join the two.`);
    sections[name] = new Map();
    return sections[name];
  }

  function addEntry(source: string, line: number): Entry {
    const at = source.search(/[=:]/);
    if (section === undefined) throw mistake(line, "this is above the first heading. Is it an authz file?");
    if (at < 0) throw mistake(line, 'there is no "=". Start a comment with "#", and a continued line with a space.');
    const [name, entry] = [trim(source.slice(0, at)), { line, value: trim(source.slice(at + 1)) }];
    if (section === "rule") return entry;
    if (/^([@&$*~]|$)/.test(name)) throw mistake(line, "a name cannot be empty or start with @, &, $, * or ~.");
    if (section.has(name)) throw mistake(line, `"${name}" is defined twice. Keep one.`);
    section.set(name, entry);
    return entry;
  }

  for (const [index, source] of text.split("\n").entries()) {
    const [line, content] = [index + 1, trim(source)];
    if (content === "" || source.startsWith("#")) open = undefined;
    else if (source.startsWith("[")) [section, open] = [openSection(source, line), undefined];
    else if (source.startsWith(content)) open = addEntry(source, line);
    else if (open) open.value += ` ${content}`;
    else throw mistake(line, "it is indented, but continues nothing. Start it in the first column.");
  }
  return sections;
}

function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && SPACES.includes(text.charAt(start))) start++;
  while (end > start && SPACES.includes(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** No line is quoted whole, in case the wrong file was named and it holds a secret. */
function mistake(line: number, problem: string): Error {
  return new Error(`line ${line}: ${problem}`);
}
