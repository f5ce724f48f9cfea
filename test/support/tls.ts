import { join } from "node:path";
import { execa } from "execa";
import type { Sandbox } from "./sandbox.ts";

/** A private certificate authority, and a certificate from it for a server on loopback. Each is a file. */
export async function createAuthority(sandbox: Sandbox) {
  const cwd = sandbox.folder("authority");
  const issue = (name: string, words = "") => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout ${name}.key`;
    const line = `req -x509 -days 2 ${key} -subj /CN=${name} -out ${name}.pem ${words}`;
    return execa("openssl", line.trim().split(" "), { cwd });
  };
  await issue("authority");
  const extensions = "-addext subjectAltName=DNS:localhost,IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
  await issue("localhost", `-CA authority.pem -CAkey authority.key ${extensions}`);
  // `req` takes no lifetime that is already over, and `x509` does.
  const openssl = (line: string) => execa("openssl", line.split(" "), { cwd });
  await openssl(`req -new -key localhost.key -subj /CN=localhost -out request.pem ${extensions}`);
  await openssl(
    "x509 -req -in request.pem -copy_extensions copy -CA authority.pem -CAkey authority.key -days -1 -out expired.pem",
  );
  return {
    expired: join(cwd, "expired.pem"),
    authority: join(cwd, "authority.pem"),
    certificate: join(cwd, "localhost.pem"),
    key: join(cwd, "localhost.key"),
  };
}
export type Authority = Awaited<ReturnType<typeof createAuthority>>;
