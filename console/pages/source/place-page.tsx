import type { ComponentChildren, VNode } from "preact";
import { useLocation } from "preact-iso/router";
import { z } from "zod";
import { quoteWord } from "../../../src/commands/words.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { foldersAbove, isWithin, nameOf } from "../../../src/conventions/paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { branchInfoResultSchema, infoResultSchema } from "../../../src/results/browsing.ts";
import { useMarkedLines } from "../../code/use-marked-lines.ts";
import { Loaded } from "../../controls/loaded.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { Tabs } from "../../controls/tabs.tsx";
import { useView } from "../../edge/use-load.ts";
import { branchUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { parseLocation, placeWord } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useCurrentBranch, useWorkspace } from "../../workspace/workspace.tsx";

const querySchema = z.object({ path: z.string(), revision: z.string() }).partial();

/** A file or folder, at the revision in the URL or else the latest. */
export interface Place {
  path: string;
  revision: string | undefined;
  /** Names it in a command, pinned so that every part of the page shows the same revision. */
  word: string;
  info: z.infer<typeof infoResultSchema>;
}

interface Props {
  tab: "Contents" | "Blame" | "History";
  children(place: Place): ComponentChildren;
}

/** The frame that a place's contents and its history share: where it is, at which revision, and what can be run. */
export function PlacePage({ tab, children }: Props): VNode {
  const { project } = useWorkspace();
  const { into } = useCurrentBranch();
  const { fragment } = useMarkedLines();
  const { query } = useQuery(querySchema);
  const { revision, path: target = `fcm:${project}` } = query;
  const top = useView(infoResultSchema, project, `info ${placeWord({ path: `fcm:${project}` })}`).value;
  const load = useView(infoResultSchema, project, `info ${placeWord({ path: target, revision })}`);
  const path = load.value ? parseLocation(load.value.location).path : query.path;
  const urlOn = (page: string): string => withQuery(page, { project, path, revision });
  // Only the runner knows the layout, and so whether this place is in a branch.
  const inBranch = useView(branchInfoResultSchema, project, `branch-info ${placeWord({ path: target })}`).value;
  const tabs = {
    Contents: urlOn(pagePaths.source) + fragment,
    ...((load.value?.kind === "file" || tab === "Blame") && { Blame: urlOn(pagePaths.blame) + fragment }),
    History: urlOn(pagePaths.log),
    ...(inBranch && { Branch: branchUrl(project, target) }),
  };

  return (
    <Page
      title={path ?? project}
      heading={<Breadcrumbs top={top && parseLocation(top.location).path} path={path} revision={revision} />}
      actions={
        <>
          <RevisionPicker key={revision} path={path} revision={revision} />
          {load.value && (
            <a class="button" href={withQuery(pagePaths.diff, { project, old: load.value.location })}>
              Compare…
            </a>
          )}
          {load.value && path && <RunHere lines={commandsAt(path, revision, load.value.kind, into)} />}
        </>
      }
    >
      <Tabs label="Views" current={tab} tabs={tabs} />
      <Loaded from={load} doing="Finding it">
        {(info) => {
          const location = parseLocation(info.location);
          return children({ path: location.path, revision, word: placeWord(location), info });
        }}
      </Loaded>
    </Page>
  );
}

function Breadcrumbs({ top, path, revision }: Record<"top" | "path" | "revision", string | undefined>): VNode {
  const { project } = useWorkspace();
  if (top === undefined || path === undefined || path === top) return <>fcm:{project}</>;
  const between = foldersAbove(path).filter((folder) => folder !== top && isWithin(folder, top));
  return (
    <>
      {[top, ...between].map((folder) => (
        <span key={folder} class="crumb">
          <a href={withQuery(pagePaths.source, { project, path: folder, revision })}>
            {folder === top ? `fcm:${project}` : nameOf(folder)}
          </a>
          {" / "}
        </span>
      ))}
      {nameOf(path)}
    </>
  );
}

function RevisionPicker({ path, revision }: Record<"path" | "revision", string | undefined>): VNode {
  const { project } = useWorkspace();
  const { path: page, route } = useLocation();
  function go(event: SubmitEvent & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    const typed = String(new FormData(event.currentTarget).get("revision")).trim();
    route(withQuery(page, { project, path, revision: typed || undefined }));
  }
  return (
    <form class="revision-picker" onSubmit={go}>
      <label for="revision">Revision</label>
      <input id="revision" name="revision" type="text" placeholder="HEAD" defaultValue={revision} autocomplete="off" />
      <button type="submit">Go</button>
    </form>
  );
}

function commandsAt(path: string, revision: string | undefined, kind: "file" | "dir", into: string): string[] {
  const [here, latest] = [placeWord({ path, revision }), placeWord({ path })];
  const forKind =
    kind === "file"
      ? [`blame ${here}`, `cat ${here}`]
      : [`branch-info ${here}`, `switch ${latest}`, `merge ${here}${into}`, `mkdir ${quoteWord(`${path}/NAME`)}`];
  return [
    `log --verbose ${here}`,
    ...forKind,
    `proplist --verbose ${here}`,
    `copy ${here} DESTINATION`,
    `delete ${latest}`,
  ];
}
