// No vowels, so that an id spells nothing, and nothing that looks like 0 or 1.
const ALPHABET = "23456789bcdfghjkmnpqrstvwxz";

/** An id that is easy to read out and to type on a phone. */
export function randomId(length: number): string {
  return idFrom(crypto.getRandomValues(new Uint32Array(length)));
}

/** An id with one character for each number. */
export function idFrom(numbers: Iterable<number>): string {
  return Array.from(numbers, (number) => ALPHABET.charAt(number % ALPHABET.length)).join("");
}
