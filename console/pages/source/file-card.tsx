import type { ComponentChildren, VNode } from "preact";
import { useLocation } from "preact-iso/router";
import { withQuery } from "../../../src/document/console-path.ts";
import { authorName, firstLine } from "../../../src/document/wording.ts";
import { useMarkedLines } from "../../code/use-marked-lines.ts";
import { RevisionLink, When } from "../../controls/labels.tsx";
import { parseLocation } from "../../workspace/places.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import type { Place } from "./place-page.tsx";

interface Props {
  place: Place;
  size: string;
  /** How many lines it has. */
  length: number;
  children: ComponentChildren;
}

/** A file's lines, under its last change and the ways to point at one of them. */
export function FileCard({ place: { info }, size, length, children }: Props): VNode {
  const { project } = useWorkspace();
  const { fragment, mark } = useMarkedLines();
  const { revision, author, date, message } = info.lastChanged;
  const pinned = withQuery(useLocation().path, { project, ...parseLocation(info.location) });

  function goToLine(event: SubmitEvent & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    const typed = String(new FormData(event.currentTarget).get("line")).match(/\d+/g) ?? [];
    const [first, last] = typed.map((number) => Math.min(Math.max(Number(number), 1), length));
    if (first !== undefined) mark(first, last);
  }
  return (
    <div class="card">
      <div class="card-head">
        <RevisionLink revision={revision} />
        <span class="grow">{firstLine(message)}</span>
        <span class="muted">
          {authorName(author)} · <When time={date} /> · {size}
        </span>
        {length > 0 && (
          <form class="revision-picker" onSubmit={goToLine}>
            <label for="line">Line</label>
            <input id="line" name="line" type="text" placeholder="12 or 12-20" autocomplete="off" />
          </form>
        )}
        <a href={pinned + fragment}>Permanent link</a>
      </div>
      {children}
    </div>
  );
}
