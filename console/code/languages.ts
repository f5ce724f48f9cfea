import { type Language, StreamLanguage, type StreamParser } from "@codemirror/language";
import { c, cpp, java } from "@codemirror/legacy-modes/mode/clike";
import { cmake } from "@codemirror/legacy-modes/mode/cmake";
import { diff } from "@codemirror/legacy-modes/mode/diff";
import { fortran } from "@codemirror/legacy-modes/mode/fortran";
import { javascript, json } from "@codemirror/legacy-modes/mode/javascript";
import { perl } from "@codemirror/legacy-modes/mode/perl";
import { properties } from "@codemirror/legacy-modes/mode/properties";
import { python } from "@codemirror/legacy-modes/mode/python";
import { r } from "@codemirror/legacy-modes/mode/r";
import { shell } from "@codemirror/legacy-modes/mode/shell";
import { stex } from "@codemirror/legacy-modes/mode/stex";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { xml } from "@codemirror/legacy-modes/mode/xml";
import { yaml } from "@codemirror/legacy-modes/mode/yaml";

const LANGUAGES: [name: RegExp, parser: StreamParser<unknown>][] = [
  [/\.(f|for|ftn|f77|f9[05]|f0[38]|f18|x90|inc|nml)$/i, fortran],
  [/\.[ch]$/i, c],
  [/\.(cc|cpp|cxx|hpp|cu)$/i, cpp],
  [/\.java$/i, java],
  [/\.py$/i, python],
  [/\.(sh|ksh|bash)$/i, shell],
  [/\.(pl|pm|t)$/i, perl],
  [/\.r$/i, r],
  [/\.(cfg|conf|ini|rc|cylc|info)$/i, properties],
  [/\.(cmake)$|CMakeLists\.txt$/i, cmake],
  [/\.[cm]?js$/i, javascript],
  [/\.json$/i, json],
  [/\.(xml|html?|svg)$/i, xml],
  [/\.ya?ml$/i, yaml],
  [/\.toml$/i, toml],
  [/\.tex$/i, stex],
  [/\.(diff|patch)$/i, diff],
];

/** Highlighting for a file, by its name. */
export function languageOf(path: string): Language | undefined {
  const parser = LANGUAGES.find(([name]) => name.test(path))?.[1];
  return parser && StreamLanguage.define(parser);
}
