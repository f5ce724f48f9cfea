import type { Role } from "../roles.ts";

export interface OptionDeclaration {
  readonly help: string;
  readonly short?: string;
  /** Other long spellings. */
  readonly aliases?: readonly string[];
  /** The placeholder for its value. An option without one is a flag. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly repeated?: true;
}

export interface ArgumentDeclaration {
  readonly name: string;
  readonly optional?: true;
  /** Takes every word that the arguments after it do not need. */
  readonly repeated?: true;
  /** What the console offers as completions. */
  readonly completes?: "branch" | "project" | "command";
}

/** All that is known about a command. The parser, `help`, the console's forms and the reference come from it. */
export interface Declaration {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** The least role that can use it at all. What it touches may need more. */
  readonly role: Role;
  readonly arguments: readonly ArgumentDeclaration[];
  readonly options: Readonly<Record<string, OptionDeclaration>>;
  /** What a fenced block after the command holds, if it takes one. */
  readonly attachment?: string;
  readonly examples: readonly string[];
}

type OptionValue<O> = O extends { repeated: true }
  ? string[]
  : O extends { choices: readonly (infer Choice)[] }
    ? Choice | undefined
    : O extends { value: string }
      ? string | undefined
      : boolean;

type ArgumentValue<A> = A extends { repeated: true }
  ? string[]
  : A extends { optional: true }
    ? string | undefined
    : string;

/** What the parser gives a command's handler. */
export interface Parsed<D extends Declaration> {
  name: D["name"];
  args: { [A in D["arguments"][number] as A["name"]]: ArgumentValue<A> };
  options: { [Name in keyof D["options"]]: OptionValue<D["options"][Name]> };
  attachment: string | undefined;
}

/** Keeps a declaration's literal types, so that its handler's arguments are inferred. */
export function declareCommand<const D extends Declaration>(declaration: D): D {
  return declaration;
}
