import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The long options of Subversion 1.10's `svn` and `svnmucc`. */
const OPTIONS = `accept adds-as-modification allow-mixed-revisions auto-props change changelist config-dir config-option
  depth diff diff-cmd diff3-cmd dry-run editor-cmd encoding extensions extra-args file force force-interactive force-log
  git help ignore-ancestry ignore-externals ignore-keywords ignore-properties ignore-whitespace include-externals
  incremental internal-diff keep-changelists keep-local limit log message native-eol new no-auth-cache no-auto-props
  no-diff-added no-diff-deleted no-ignore no-newline no-unlock non-interactive non-recursive notice-ancestry old parents
  password password-from-stdin patch-compatible pin-externals properties-only quiet record-only recursive reintegrate
  relocate remove remove-ignored remove-unversioned reverse-diff revision revprop root-url search search-and set-depth
  show-copies-as-adds show-inherited-props show-item show-passwords show-revs show-updates stop-on-copy strict strip
  summarize targets trust-server-cert trust-server-cert-failures use-merge-history username vacuum-pristines verbose
  version with-all-revprops with-no-revprops with-revprop xml`.split(/\s+/);

/** Only the bot passes `--config-dir`. A test's own calls may use anything. */
const wrapper = (program: string, refusals: string) => `#!/bin/sh
case " $* " in *" --config-dir="*)
  for word; do
    case "$word" in --show-item=*size | --show-item=schedule | --show-item=depth | --show-item=changelist) ;; *)
      case "\${word%%=*}" in
        --) break ;;
        ${OPTIONS.map((name) => `--${name}`).join("|")}) continue ;;
        --* | -H) ;;
        *) continue ;;
      esac
    esac
    echo "${program} $1: Subversion 1.10 has no $word" | tee -a '${refusals}' >&2
    exit 1
  done ;;
  # Looking for desktop keyrings would double the time of each call that a test, fcm or git makes.
  *) set -- --config-option=config:auth:password-stores= "$@"
esac
PATH='${process.env.PATH}' exec ${program} "$@"
`;

/** Writes an `svn` and an `svnmucc` that refuse what 1.10 lacks, and gives a function that reads what they refused. */
export function writeWrappers(folder: string) {
  const refusals = join(folder, "refusals");
  writeFileSync(refusals, "");
  for (const name of ["svn", "svnmucc"]) writeFileSync(join(folder, name), wrapper(name, refusals), { mode: 0o755 });
  return () => readFileSync(refusals, "utf8");
}

/** Puts them before every test. A refusal fails the run, even if the bot got over it. */
export function setup() {
  const folder = mkdtempSync(join(tmpdir(), "fcm-bot-oldest-svn-"));
  chmodSync(folder, 0o755);
  const refused = writeWrappers(folder);
  process.env.PATH = `${folder}:${process.env.PATH}`;
  return () => {
    const refusals = refused();
    rmSync(folder, { recursive: true });
    if (refusals === "") return;
    process.exitCode = 1;
    throw new Error(refusals);
  };
}
