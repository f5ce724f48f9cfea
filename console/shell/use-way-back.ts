import { useEffect } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { z } from "zod";

/** Where a page was left. It is kept as the state of that page's entry in the browser's history. */
const departureSchema = z.object({
  scrollY: z.number(),
  /** The link that was followed, if it was in a row: which of those with its address, and how far down the window. */
  row: z.object({ href: z.string(), index: z.number(), top: z.number() }).optional(),
});
type Departure = z.infer<typeof departureSchema>;

const ROW_LINKS = "main :is(tr, li) a:not(nav a, [popover] a)";
const TAKING_OVER = ["keydown", "pointerdown", "wheel"];

/** Back returns to the row that was left, and gives it the keyboard. The browser cannot, since the rows come later. */
export function useWayBack(): void {
  useEffect(() => {
    // Before the router hears of the click.
    addEventListener("click", noteDeparture, { capture: true });
    return () => removeEventListener("click", noteDeparture, { capture: true });
  }, []);

  useEffect(() => {
    const departure = departureSchema.safeParse(history.state).data;
    history.scrollRestoration = departure ? "manual" : "auto";
    return departure && holdPlace(departure);
  }, [useLocation().url]);
}

function noteDeparture({ target }: MouseEvent): void {
  const link = target instanceof Element ? target.closest("a") : null;
  if (!link || link.getAttribute("href")?.startsWith("#")) return;
  const { href } = link;
  const index = rowLinksTo(href).indexOf(link);
  const row = index < 0 ? undefined : { href, index, top: link.getBoundingClientRect().top };
  history.replaceState({ scrollY, row } satisfies Departure, "");
  history.scrollRestoration = "manual";
}

/** Holds the scroll position while the page loads, until the person scrolls. Returns a function that stops it. */
function holdPlace({ row, ...left }: Departure): () => void {
  function restore(): void {
    const link = row && rowLinksTo(row.href)[row.index];
    scrollTo(0, link ? scrollY + link.getBoundingClientRect().top - row.top : left.scrollY);
    if (!document.activeElement?.matches("main input")) link?.focus({ preventScroll: true });
  }
  const growth = new ResizeObserver(restore);
  const held = new AbortController();
  held.signal.addEventListener("abort", () => growth.disconnect());
  for (const name of TAKING_OVER) addEventListener(name, () => held.abort(), { signal: held.signal });
  growth.observe(document.body);
  return () => held.abort();
}

function rowLinksTo(href: string): HTMLAnchorElement[] {
  return [...document.querySelectorAll<HTMLAnchorElement>(ROW_LINKS)].filter((link) => link.href === href);
}
