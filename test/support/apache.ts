import { hash } from "node:crypto";
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { SVN_ACCOUNT, type TestRepository } from "./repository.ts";
import { freePort, type Sandbox, untilListening } from "./sandbox.ts";
import type { Authority } from "./tls.ts";

const MODULES = ["mpm_event", "authz_core", "authz_user", "authn_core", "authn_file", "auth_basic", "dav", "dav_svn"];

/** Serves a repository through Debian's Apache, with a password, and with TLS if there is an authority. Gives its URL. */
export async function startApache(sandbox: Sandbox, repository: TestRepository, tls?: Authority) {
  const folder = sandbox.folder("apache");
  const port = await freePort();
  const modules = tls ? [...MODULES, "ssl"] : MODULES;
  writeFileSync(join(folder, "passwords"), `fcm-bot:{SHA}${hash("sha1", SVN_ACCOUNT.SVN_PASSWORD, "base64")}\n`);
  writeFileSync(
    join(folder, "httpd.conf"),
    `${modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join("\n")}
    ServerName 127.0.0.1
    Listen 127.0.0.1:${port}
    PidFile ${folder}/pid
    ErrorLog ${folder}/errors
    ${tls ? `SSLEngine on\nSSLCertificateFile ${tls.certificate}\nSSLCertificateKeyFile ${tls.key}` : ""}
    User www-data
    Group www-data
    <Location /svn>
      DAV svn
      SVNPath ${repository.directory}
      AuthType Basic
      AuthName svn
      AuthUserFile ${folder}/passwords
      Require valid-user
    </Location>`,
  );
  // Started by root, Apache works as another user, who must be able to commit.
  for (const path of [sandbox.directory, folder, join(repository.directory, "..")]) chmodSync(path, 0o755);
  await execa("chmod", ["-R", "a+rwX", repository.directory]);

  // It signals its whole process group when it stops, so it gets one of its own.
  const server = execa("/usr/sbin/apache2", ["-f", join(folder, "httpd.conf"), "-DFOREGROUND"], {
    reject: false,
    detached: true,
  });
  sandbox.defer(() => server.kill() && server);
  await untilListening(port);
  return `${tls ? "https://localhost" : "http://127.0.0.1"}:${port}/svn`;
}
