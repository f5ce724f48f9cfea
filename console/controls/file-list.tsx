import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Badge } from "./labels.tsx";

interface Props {
  title: string;
  files: { name: string; word: string; url: string }[];
  current: string | undefined;
}

/** The files of a diff or a merge, beside the one that is open. */
export function FileList({ title, files, current }: Props): VNode {
  const list = useRef<HTMLUListElement>(null);
  useLayoutEffect(() => {
    const row = list.current?.querySelector("[aria-current]")?.parentElement;
    // `scrollIntoView` would move the whole page too.
    if (row) list.current?.scrollTo({ top: row.offsetTop - list.current.clientHeight / 2 });
  }, [current]);
  return (
    <nav class="card file-list" aria-label="Files">
      <div class="card-head">
        <h2>{title}</h2>
      </div>
      <ul class="link-list" ref={list}>
        {files.map(({ name, word, url }) => (
          <li key={name}>
            <a href={url} aria-current={name === current ? "true" : undefined}>
              <span class="grow">{name}</span>
              <Badge word={word} />
            </a>
          </li>
        ))}
      </ul>
    </nav>
  );
}
