import { seededRandom } from "../random.ts";
import { printTable, verdict } from "../timing.ts";
import { PARSERS, type Parser } from "./parsers.ts";

const USUAL_SIZE = 6000;
const MIXTURES = 15;
/** How many of a parser's slowest inputs are timed with care. */
const SUSPECTS = 2;
/** Linear time gives 10, and quadratic time gives 100. */
const TARGET = 20;

interface Input {
  start: string;
  repeated: string;
}

/** Gives each parser repeated fragments at the usual size and at ten times it, and prints the worst ratio of times. */
export function measureStalls(work: RegExp): void {
  const rows = PARSERS.filter(({ name }) => work.test(name)).map((parser) => {
    const suspects = inputsFor(parser)
      .map((input) => ({ input, ms: cpuTime(parser, input, 2, 0) }))
      .sort((a, b) => b.ms - a.ms)
      .slice(0, SUSPECTS);
    const timings = suspects.map(({ input }) => {
      const [usual = 0, large = 0] = [1, 10].map((scale) =>
        Math.min(...[1, 2].map(() => cpuTime(parser, input, scale, 15))),
      );
      return { input, large, ratio: large / usual };
    });
    const { input, ratio } = timings.reduce((worst, each) => (each.ratio > worst.ratio ? each : worst));
    const slowest = Math.max(...timings.map(({ large }) => large));
    const fragment = JSON.stringify(input.repeated).replaceAll("|", "\\|");
    console.error(`${parser.name}: ${ratio.toFixed(1)}×, ${slowest.toFixed(1)} ms, ${fragment}`);
    return [parser.name, `${slowest.toFixed(1)} ms`, `${ratio.toFixed(1)}×`, verdict(ratio <= TARGET), fragment];
  });
  printTable("Crafted text", ["Parser", "Slowest at 60 kB", "Worst ratio", `At most ${TARGET}×`, "Fragment"], rows);
}

/** Each fragment alone, then seeded mixtures. */
function inputsFor({ start = "", fragments }: Parser): Input[] {
  const random = seededRandom(1);
  const mixture = (length: number): string => Array.from({ length }, () => random.pick(fragments)).join("");
  return [
    ...fragments.map((repeated) => ({ start, repeated })),
    ...Array.from({ length: MIXTURES }, () => ({ start: start + mixture(1), repeated: mixture(2 + random.below(3)) })),
  ];
}

/** The milliseconds of one reading, averaged over `leastMs`. Other work on the machine is not counted. */
function cpuTime({ read }: Parser, { start, repeated }: Input, scale: number, leastMs: number): number {
  // The last character spoils a pattern that would match up to the end, which makes it backtrack.
  const text = `${start}${repeated.repeat((scale * USUAL_SIZE) / repeated.length)}!`;
  const before = process.threadCpuUsage();
  for (let readings = 1; ; readings++) {
    try {
      read(text);
    } catch (error) {
      // A refusal is an answer, but a crash is not.
      if (error instanceof RangeError || error instanceof TypeError) throw error;
    }
    const { user, system } = process.threadCpuUsage(before);
    const ms = (user + system) / 1000;
    if (ms >= leastMs) return ms / readings;
  }
}
