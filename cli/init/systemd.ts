import { existsSync, realpathSync } from "node:fs";
import { chmod, chown, mkdir, readFile, writeFile } from "node:fs/promises";
import { userInfo } from "node:os";
import { dirname, join, resolve } from "node:path";
import { execa } from "execa";
import { envFileOf } from "../env-file.ts";

const NAME = "fcm-bot";
const NOBODY = { uid: 65_534, gid: 65_534 };

interface SystemAccount {
  uid: number;
  gid: number;
}

export interface UnitPlan {
  /** The top of the system to install into: "/", or a folder that holds an image of one. */
  root: string;
  configFile: string;
  /** The other files that the configuration names. */
  reads: string[];
}

function unitFile(root: string): string {
  return join(root, "etc/systemd/system", `${NAME}.service`);
}

function commandOf(configFile: string): [node: string, program: string, ...args: string[]] {
  const program = join(dirname(realpathSync(process.argv[1] ?? "")), "fcm-bot.js");
  return [process.execPath, program, "serve", "--config", resolve(configFile)];
}

/** Refuses, before anything is written, a unit that could not be installed or would not start. */
export async function checkUnit({ root, configFile, reads }: UnitPlan): Promise<void> {
  if (existsSync(unitFile(root))) throw new Error(`${unitFile(root)} already exists. Move it away first.`);
  if (userInfo().uid !== 0) {
    if (root === "/") throw new Error("only root can add an account and a unit. Run init with sudo.");
    return;
  }
  const account = (await findAccount(root)) ?? NOBODY;
  const [node, program] = commandOf(configFile);
  for (const path of [node, program, nearestFolder(resolve(configFile)), ...reads]) {
    const { failed } = await execa("test", ["-r", path], { ...account, cwd: "/", reject: false });
    if (!failed) continue;
    const fix = "Move it to where any account can, such as under /opt, or open up the folders above it.";
    throw new Error(`the service's own account could not read ${path}. ${fix}`);
  }
}

/** Writes the unit. Root also gives it an account of its own, which owns the secrets and the state. Says what it did. */
export async function installUnit({ root, configFile }: UnitPlan): Promise<string> {
  const isRoot = userInfo().uid === 0;
  if (isRoot) {
    const stateDir = resolve(dirname(configFile), "state");
    const { uid, gid } = (await findAccount(root)) ?? (await addAccount(root, stateDir));
    await mkdir(stateDir, { recursive: true, mode: 0o700 });
    await execa("chown", ["-R", `${uid}:${gid}`, "--", stateDir]);
    await chown(envFileOf(configFile), uid, gid);
    await chmod(configFile, 0o644);
  }
  const user = isRoot ? NAME : userInfo().username;
  await mkdir(dirname(unitFile(root)), { recursive: true });
  await writeFile(unitFile(root), unitText(user, commandOf(configFile)), { flag: "wx" });
  return `Wrote ${unitFile(root)}. It runs as ${user}, who owns ${envFileOf(configFile)} and the state.`;
}

function unitText(user: string, command: string[]): string {
  const quote = (word: string): string =>
    /^[\w./-]+$/.test(word) ? word : JSON.stringify(word).replace(/[%$]/g, "$&$&");
  return `[Unit]
Description=fcm-bot
Wants=network-online.target
After=network-online.target

[Service]
User=${user}
ExecStart=${command.map(quote).join(" ")}
Restart=always
RestartSec=5
NoNewPrivileges=true
# Only the bot gets SIGTERM, so that svn can finish its commit.
KillMode=mixed
TimeoutStopSec=15min

[Install]
WantedBy=multi-user.target
`;
}

/** On the running system, the account may come from a directory. */
async function findAccount(root: string): Promise<SystemAccount | undefined> {
  const entries =
    root === "/"
      ? (await execa("getent", ["passwd", NAME], { reject: false })).stdout
      : await readFile(join(root, "etc/passwd"), "utf8").catch(() => "");
  const [, uid, gid] = new RegExp(`^${NAME}:[^:]*:(\\d+):(\\d+):`, "m").exec(entries ?? "") ?? [];
  return uid === undefined ? undefined : { uid: Number(uid), gid: Number(gid) };
}

async function addAccount(root: string, home: string): Promise<SystemAccount> {
  const where = root === "/" ? [] : ["--prefix", root];
  const options = ["--system", "--user-group", "--no-create-home", "--home-dir", home, "--shell", "/sbin/nologin"];
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const { all } = await execa("useradd", [...where, ...options, NAME], { env, reject: false, all: true });
  const account = await findAccount(root);
  if (account) return account;
  const fix = "Add it yourself, move the configuration away, and run init again.";
  throw new Error(`useradd did not add the account ${NAME}, so there is no unit. ${fix}\n${all ?? ""}`);
}

function nearestFolder(path: string): string {
  return existsSync(dirname(path)) ? dirname(path) : nearestFolder(dirname(path));
}
