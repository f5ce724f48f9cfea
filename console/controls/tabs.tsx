import type { VNode } from "preact";

interface Props {
  label: string;
  /** Each tab's URL, by its name. */
  tabs: Record<string, string>;
  current: string;
}

/** Links between the views of one thing. */
export function Tabs({ label, tabs, current }: Props): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {Object.entries(tabs).map(([name, url]) => (
        <a key={name} href={url} aria-current={name === current ? "page" : undefined}>
          {name}
        </a>
      ))}
    </nav>
  );
}
