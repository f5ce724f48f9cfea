interface Edge {
  url: string;
  api(path: string, body?: object): Promise<Response>;
}

/** The token in a new sign-in link. */
export async function loginToken(bot: Edge, user: string) {
  return new URL((await (await bot.api("/api/logins", { user })).json()).url).hash.slice(1);
}

/** Calls the console as a browser on its own page would. With a body, it is a POST. */
export function callConsole({ url }: Edge, path: string, body?: object, cookie = "") {
  return fetch(url + path, {
    method: body ? "POST" : "GET",
    headers: { cookie, origin: url },
    body: body && JSON.stringify(body),
  });
}

export async function signIn(bot: Edge, user: string) {
  const response = await callConsole(bot, "/console/sign-in", { token: await loginToken(bot, user) });
  const setCookie = response.headers.get("set-cookie") ?? "";
  return { setCookie, call: (path: string, body?: object) => callConsole(bot, path, body, setCookie.split(";")[0]) };
}
