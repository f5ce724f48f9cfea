import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";

/**
 * Root becomes whoever owns the state, and gives their name. As root, the checks would pass what the service cannot do,
 * and leave files that it cannot write.
 */
export function actAsService(stateDir: string): string | undefined {
  const owner = process.getuid?.() === 0 ? ownerOf(stateDir) : undefined;
  if (!owner || owner.uid === 0) return undefined;
  const [name, , , gid = owner.gid, , home = stateDir] = passwdEntry(owner.uid);
  if (name) process.initgroups?.(name, Number(gid));
  else process.setgroups?.([]);
  process.setgid?.(Number(gid));
  process.setuid?.(owner.uid);
  process.env.HOME = home;
  delete process.env.SSH_AUTH_SOCK;
  return name || `user ${owner.uid}`;
}

function ownerOf(folder: string): { uid: number; gid: number } | undefined {
  try {
    return statSync(folder);
  } catch {
    return undefined;
  }
}

function passwdEntry(uid: number): string[] {
  try {
    return execFileSync("getent", ["passwd", String(uid)], { encoding: "utf8" }).split(":");
  } catch {
    return [];
  }
}
