import { readdirSync, readFileSync, readlinkSync } from "node:fs";

/** A process can end between any two reads. */
function read(path: string) {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

export function argumentsOf(pid: number) {
  return read(`/proc/${pid}/cmdline`).split("\0").filter(Boolean);
}

export const isRunning = (pid: number) => argumentsOf(pid).length > 0;

/** The processes that one of the test's own has started, directly or not, with their programs' names. */
export function descendantsOf(parent: number) {
  const all = readdirSync("/proc").flatMap((entry) => {
    const [, name, ppid] =
      /^\d+ \((.*)\) [^Z] (\d+)/.exec(/^\d+$/.test(entry) ? read(`/proc/${entry}/stat`) : "") ?? [];
    return name ? [{ pid: Number(entry), name, parent: Number(ppid) }] : [];
  });
  const below = (pid: number): typeof all =>
    all.filter((each) => each.parent === pid).flatMap((child) => [child, ...below(child.pid)]);
  return below(parent);
}

/** Says whether the process was still there. */
export function signal(pid: number, name: NodeJS.Signals) {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

/** The TCP addresses on which a process listens, with each host as the kernel writes it. */
export function listenersOf(pid: number) {
  const held = readdirSync(`/proc/${pid}/fd`).map((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`);
    } catch {
      return "";
    }
  });
  const rows = ["tcp", "tcp6"].flatMap((table) => read(`/proc/${pid}/net/${table}`).trim().split("\n"));
  return rows.flatMap((row) => {
    const [, address = "", , state, , , , , , inode] = row.trim().split(/\s+/);
    const [host, port] = address.split(":");
    const listening = state === "0A" && held.includes(`socket:[${inode}]`);
    return listening ? [{ loopback: host === "0100007F", port: Number.parseInt(port, 16) }] : [];
  });
}
