import { expect, test } from "vitest";
import { maskPasswords } from "../../src/commands/mask-passwords.ts";

test.each([
  ["co x --password hunter2 --force", "co x --password … --force"],
  ["co x --password=hunter2 --force", "co x --password=… --force"],
  ["co x --password = hunter2", "co x --password = …"],
  ['co x --password "hunter \\" 2" y', 'co x --password "…" y'],
  ["co x --password='hunter 2' y", "co x --password='…' y"],
  ["co x —Password “hunter 2” y", "co x —Password “…” y"],
  ["co x –password\u00A0hunter2", "co x –password\u00A0…"],
  ["co x \\-\\-password hunter2", "co x \\-\\-password …"],
  ["co x --password \\\n  hunter2", "co x --password \\\n  …"],
  ['co x --password hunter\\ 2 --password hun"ter 2" y', "co x --password … --password … y"],
  ['co x "--password=hunter 2" y', 'co x "--password=…" y'],
  ['co x "--password" hunter2', 'co x "--password" …'],
  ['co x --password "hunter 2', 'co x --password "…'],
  ["`svn co x --password hunter2 y`", "`svn co x --password … y`"],
  ['ci -m "never closed --password hunter2', 'ci -m "never closed --password …'],
  ['ci -m "Fix it" --password hunter2', 'ci -m "Fix it" --password …'],
  ['ps a "b" --password "hunter 2"', 'ps a "b" --password "…"'],
  [
    "ls --config-option servers:global:http-proxy-password=hunter2 x",
    "ls --config-option servers:global:http-proxy-password=… x",
  ],
  [
    'ls --config-option="servers:g:ssl-client-cert-password=hunter 2" x',
    'ls --config-option="servers:g:ssl-client-cert-password=…" x',
  ],
  ["SVN_PASSWORD=hunter2 svn ls", "SVN_PASSWORD=… svn ls"],
  ["ls https://me:hunter2@host/um@5", "ls https://me:…@host/um@5"],
  ["ls <svn://me@site.org:hun@ter:2@host:3690/um>", "ls <svn://me@site.org:…@host:3690/um>"],
  ["ls https://me:hun/ter2@host/um@5", "ls https://me:…@host/um@5"],
  ['ci -m "From https://me:hunter2@host/um"', 'ci -m "From https://me:…@host/um"'],
])("%j is masked", (typed, masked) => {
  expect(maskPasswords(typed)).toBe(masked);
  expect(maskPasswords(masked)).toBe(masked);
});

test.each([
  'commit -m "Add a --password option, and proxy-password=VALUE"',
  "commit --message=“--password is now optional”",
  'propset usage "tool --password WORD" bin/tool',
  'log --search "--password option"',
  "co --password-from-stdin x",
  "bc fix-password fcm:um",
  "cat svn://me@host:3690/um/logo@2x.png@5",
  "ls http://[::1]:8080/um@5",
  "ls svn://host:3690@5",
])("%j is left as it is", (typed) => {
  expect(maskPasswords(typed)).toBe(typed);
});
