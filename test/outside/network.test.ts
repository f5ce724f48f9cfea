import { X509Certificate } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { getGlobalDispatcher, setGlobalDispatcher } from "undici";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { fenceWrites } from "../../runner/loop/fence-writes.ts";
import { readAuthorities } from "../../runner/network/certificates.ts";
import { routeFetch } from "../../runner/network/dispatcher.ts";
import { Network } from "../../runner/network/network.ts";
import { serveFake } from "../fakes/fake-server.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { startApache } from "../support/apache.ts";
import { configureBot, runProgram, SECRETS, startProcess } from "../support/bot.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { createAuthority } from "../support/tls.ts";
import { behindTls, PROXY_PASSWORD, startProxy } from "./proxies.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [tls, unrelated] = await Promise.all([createAuthority(sandbox), createAuthority(sandbox)]);
const pem = readFileSync(tls.authority, "utf8");
const portsOf = (...urls: string[]) => new Set(urls.map((url) => new URL(url).port));

function saved(contents: string | Buffer) {
  const file = join(sandbox.folder("saved"), "file");
  writeFileSync(file, contents);
  return file;
}

describe("a site with a private authority and a proxy", async () => {
  const repository = await createRepository(sandbox);
  await repository.createProject("/um", { "a.f90": "" });
  const [secure, plain] = [await startApache(sandbox, repository, tls), await startApache(sandbox, repository)];
  const bundle = saved(readFileSync(unrelated.authority, "utf8") + pem);

  /** Notes the arguments of each `svn`, which anyone on the host can see. */
  function watchArguments() {
    const folder = sandbox.folder("bin");
    const script = `#!/bin/sh\necho "$@" >> ${folder}/seen\nPATH='${process.env.PATH}' exec svn "$@"\n`;
    writeFileSync(join(folder, "svn"), script, { mode: 0o755 });
    return { PATH: `${folder}:${process.env.PATH}`, seen: () => readFileSync(join(folder, "seen"), "utf8") };
  }

  test("Subversion, the edge, Trac and the CLI all go through it, and its password is shown nowhere", async () => {
    const [proxy, trac] = await Promise.all([startProxy(sandbox), startFakeTrac(sandbox)]);
    const tracUrl = await behindTls(sandbox, tls, trac.url);
    const { PATH, seen } = watchArguments();
    const config = {
      ca_file: bundle,
      projects: { um: { url: `${secure}/um` } },
      trac: { um: { url: tracUrl, poll_seconds: 0.05 } },
    };
    const bot = await configureBot(sandbox, config, { ...TRAC_SECRETS, PATH, FCM_BOT_LOG_LEVEL: "debug" });
    writeFileSync(join(bot.directory, ".env"), `HTTPS_PROXY=${proxy.url}\n`);
    await bot.start("edge");
    const edgeUrl = await behindTls(sandbox, tls, bot.url);
    const remote = ["--config", bot.configFile, "--edge", edgeUrl];
    const runner = await startProcess(sandbox, ["runner", ...remote], bot.env, "taking jobs");

    await trac.polled();
    expect(await trac.say(1, "alice", "/fcm branch-create proxied")).toMatch(/^Created/);
    expect(await repository.list("/um/branches/dev/alice")).toContain("r2_proxied/");
    expect(proxy.ports).toEqual(portsOf(secure, tracUrl, edgeUrl));
    const doctor = await runProgram(["doctor", ...remote], { env: bot.env });
    expect(doctor.all).toMatch(/ok +fcm:um.*ok +Edge: It answers.*No failures/s);
    await runner.stop();

    proxy.ports.clear();
    expect((await runProgram(["login", "alice", ...remote], { env: bot.env })).exitCode).toBe(0);
    expect(proxy.ports).toEqual(portsOf(edgeUrl));
    expect(seen()).toContain("--config-dir");
    for (const form of [PROXY_PASSWORD, encodeURIComponent(PROXY_PASSWORD)]) {
      expect(runner.log() + doctor.all + seen()).not.toContain(form);
    }
  });

  test("http_proxy carries plain Subversion, but neither this host's own edge nor what no_proxy names", async () => {
    const proxy = await startProxy(sandbox);
    const projects = { um: { url: `${plain}/um` }, direct: { url: `${secure}/um` } };
    const env = { http_proxy: proxy.url, https_proxy: proxy.url, no_proxy: `example.org, ${new URL(secure).host}` };
    const bot = await configureBot(sandbox, { ca_file: bundle, projects }, env);
    await bot.start("serve");
    for (const name of ["um", "direct"]) {
      const args = ["run", "--config", bot.configFile, "--as", "bob", "branch-create", name, `fcm:${name}`];
      expect((await runProgram(args, { env: bot.env })).all).toMatch(/^Created/);
    }
    expect(proxy.ports).toEqual(portsOf(plain));
  });

  test("an authority is trusted only once it is named, and doctor blames a proxy that refuses", async () => {
    const cwd = sandbox.folder("site");
    expect((await runProgram(["init", secure], { cwd, env: SECRETS })).all).toContain("--ca-file");
    const wrong = await runProgram(["init", secure, "--ca-file", unrelated.authority], { cwd, env: SECRETS });
    expect(wrong.exitCode).toBe(1);
    expect((await runProgram(["init", secure, "--ca-file", tls.authority], { cwd, env: SECRETS })).exitCode).toBe(0);
    const edge = await behindTls(sandbox, unrelated, await serveFake(sandbox, () => Response.json({ status: "ok" })));
    const doctor = async () => (await runProgram(["doctor", "--edge", edge], { cwd })).all;
    expect(await doctor()).toMatch(/ok +fcm:um: fcm-bot can read.*failed +Edge.*(certificate|signature)/s);

    const proxy = await startProxy(sandbox);
    appendFileSync(join(cwd, ".env"), `https_proxy=${proxy.url.replace("bot:", "bot:wrong")}\n`);
    expect(await doctor()).toMatch(/failed +fcm:um: Cannot read \S+ Check HTTPS_PROXY.*failed +Edge.*407/s);
  });
});

test.for(["http", "https"])("the write fence holds through a proxy, over %s", async (scheme) => {
  const received: string[] = [];
  async function serve(name: string) {
    const url = await serveFake(sandbox, () => Response.json(received.push(name)));
    return scheme === "https" ? behindTls(sandbox, tls, url) : url;
  }
  const [proxy, tracker, edge] = await Promise.all([startProxy(sandbox), serve("tracker"), serve("edge")]);
  const usual = getGlobalDispatcher();
  routeFetch(new Network({ [`${scheme}_proxy`]: proxy.url }, { authorities: [pem] }));
  const deadline = Date.now() + 30_000;
  onTestFinished(fenceWrites(() => deadline, edge));
  onTestFinished(() => {
    setGlobalDispatcher(usual);
    vi.useRealTimers();
  });
  const post = (url: string) => fetch(url, { method: "POST", body: "reply", headers: { "user-agent": "fcm-bot/0" } });

  await post(tracker);
  const late = post(tracker);
  vi.setSystemTime(Date.now() + 60_000);
  await expect(late).rejects.toMatchObject({ cause: { message: expect.stringContaining("nothing was sent") } });
  await post(edge);
  expect([received, proxy.ports]).toEqual([["tracker", "edge"], portsOf(tracker, edge)]);
});

test.for([
  ["*", "https://a.example.org", true],
  ["example.org", "https://a.Example.org.", true],
  [".example.org", "https://example.org", true],
  ["x.test , *.EXAMPLE.org", "https://a.example.org", true],
  ["example.org", "https://notexample.org", false],
  ["example.org:443", "https://example.org", true],
  ["example.org:8443", "https://example.org", false],
  ["127.0.0.0/8", "https://127.1.2.3", true],
  ["127.0.0.0/24,0.1,127.0.0.0/99", "https://127.1.0.1", false],
  ["::1", "https://[::1]:8443", true],
  ["[::1]:443", "https://[::1]:8443", false],
] as const)("NO_PROXY=%s and %s: direct is %s", ([NO_PROXY, url, direct]) => {
  expect(new Network({ HTTPS_PROXY: "proxy.test:3128", NO_PROXY }).proxyFor(url) === undefined).toBe(direct);
});

test("a proxy is read as people write it, and a wrong one is refused without being repeated", () => {
  const read = (https_proxy: string) => new Network({ https_proxy, HTTPS_PROXY: "other" }).proxyFor("https://a.test");
  for (const text of [`bot:${PROXY_PASSWORD}@proxy.test:3128`, ` HTTP://bot:${PROXY_PASSWORD}@proxy.test:3128/ `]) {
    expect(read(text)).toMatchObject({ account: { username: "bot", password: PROXY_PASSWORD } });
    expect(read(text)?.url.href).toBe("http://proxy.test:3128/");
  }
  for (const text of ["socks5://bot:hidden@proxy.test", "http://bot:hidden", "bot:hidden%0Aa=b@proxy.test"]) {
    expect(() => read(text)).toThrow(/^https_proxy must be (?!.*hidden)/);
  }
});

test("ca_file is read however it was saved, and anything else is refused", () => {
  const forms = [
    `\uFEFFsubject=CN = authority\r\n${pem.replaceAll("\n", "\r\n")}`,
    pem.replaceAll("\n", " \n  "),
    Buffer.from(`\uFEFF${pem}`, "utf16le"),
    new X509Certificate(pem).raw,
  ];
  for (const form of forms) expect(readAuthorities(saved(form))).toEqual([pem]);
  for (const form of ["", readFileSync(tls.key), pem.slice(0, 200)]) {
    expect(() => readAuthorities(saved(form))).toThrow("is not a file of certificates");
  }
});
