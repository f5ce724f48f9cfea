import { createSecureContext, getCACertificates, type SecureContext } from "node:tls";
import { Agent, type Dispatcher, Pool, ProxyAgent, setGlobalDispatcher } from "undici";
import { type Network, USER_AGENT } from "./network.ts";

/** Making one takes tens of milliseconds. */
const contexts = new WeakMap<Network, SecureContext>();

/** Sends every `fetch` in this process by the network's route. */
export function routeFetch(network: Network): void {
  setGlobalDispatcher(new Agent({ factory: (origin): Dispatcher => dispatcherFor(network, new URL(origin)) }));
}

/** Connections to one origin. They speak HTTP/1.1, where the write fence sees a request before its first byte leaves. */
export function dispatcherFor(network: Network, url: URL): Dispatcher {
  const tlsFor = ({ protocol }: URL): { allowH2: false; secureContext?: SecureContext } =>
    protocol === "https:" ? { allowH2: false, secureContext: contextOf(network) } : { allowH2: false };
  const proxy = network.proxyFor(url);
  if (!proxy) return new Pool(url.origin, { allowH2: false, connect: tlsFor(url) });
  const { account } = proxy;
  return new ProxyAgent({
    uri: proxy.url.origin,
    token: account && `Basic ${Buffer.from(`${account.username}:${account.password}`).toString("base64")}`,
    headers: { "user-agent": USER_AGENT },
    allowH2: false,
    proxyTls: tlsFor(proxy.url),
    requestTls: tlsFor(url),
  });
}

function contextOf(network: Network): SecureContext {
  const context =
    contexts.get(network) ??
    createSecureContext({
      ca: [...new Set([...getCACertificates("default"), ...getCACertificates("system"), ...network.authorities])],
    });
  contexts.set(network, context);
  return context;
}
