import { z } from "zod";
import type { Sender } from "../../../src/jobs/request.ts";
import { ifAbsent } from "../connection.ts";
import type { RedmineApi } from "./api.ts";
import type { Account } from "./issues.ts";

export type FindSender = (account: Account) => Promise<Pick<Sender, "name" | "id">>;

const userSchema = z.object({ user: z.object({ login: z.string().optional() }) });

/** Names an account by its login and its id, each after `qualifier`. */
export function senderFinder(api: RedmineApi, qualifier: string): FindSender {
  return async ({ id, name }) => {
    const login = (await api.get(`/users/${id}`, userSchema).catch(ifAbsent))?.user.login;
    // Anyone can take any display name. With a space in it, it can never pass for a login.
    return { name: login ? qualifier + login : `${name} (user ${id})`, id: qualifier + id };
  };
}

/** A configured account is an id or a login, and Redmine ignores a login's case. */
export function isAccountOf(account: string, { id, name }: Pick<Sender, "name" | "id">): boolean {
  return /(?:^|:)\d+$/.test(account) ? account === id : account.toLowerCase() === name.toLowerCase();
}
