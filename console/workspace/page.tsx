import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";

interface Props {
  title: string;
  /** Shown in place of the title, which then names only the browser's tab. */
  heading?: ComponentChildren;
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  /** Uses the window's whole width, for code side by side. */
  wide?: boolean;
  children: ComponentChildren;
}

export function Page({ title, heading, lead, actions, wide, children }: Props): VNode {
  useEffect(() => {
    document.title = `${title} · fcm-bot`;
  }, [title]);
  return (
    <div class={wide ? "page wide" : "page"}>
      <div class="page-head">
        <div>
          <h1 tabIndex={-1}>{heading ?? title}</h1>
          {lead && <p class="lead">{lead}</p>}
        </div>
        {actions && <div class="actions">{actions}</div>}
      </div>
      {children}
    </div>
  );
}
