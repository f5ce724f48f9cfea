import { X509Certificate } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { decodeSettingsFile } from "../../src/decode-text.ts";

/** Each certificate in a file, as clean PEM. The file holds any number as PEM, or one as DER. */
export function readAuthorities(file: string): string[] {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new Error(`there is no file ${file}. Check its path.`);
  const bytes = readFileSync(file);
  try {
    const isDer = bytes[0] === 0x30 && bytes[1] === 0x82;
    const blocks = isDer ? [] : decodeSettingsFile(bytes).split("-----BEGIN CERTIFICATE-----").slice(1);
    const certificates = blocks.map((block) => Buffer.from(block.split("-----", 1)[0] ?? "", "base64"));
    return (certificates.length > 0 ? certificates : [bytes]).map((der) => new X509Certificate(der).toString());
  } catch {
    throw new Error(`${file} is not a file of certificates. Save the authority's certificate there, as PEM.`);
  }
}

/** What to do about each way in which a server's certificate can be refused. */
export const TLS_REMEDIES = {
  outOfDate: "The server's certificate has expired, or is not yet valid. Renew it, or check this host's clock.",
  otherName: "The server's certificate is for another name. Use that name in the URL.",
  untrusted: "Name your certificate authority's file as ca_file in the configuration, or give it to init as --ca-file.",
} as const;

const CODES: [RegExp, string][] = [
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, TLS_REMEDIES.outOfDate],
  [/^ERR_TLS_CERT_ALTNAME_INVALID$/, TLS_REMEDIES.otherName],
  [/SELF_SIGNED_CERT|^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/, TLS_REMEDIES.untrusted],
];

/** A space and a sentence, if a `fetch` failed over the server's certificate. */
export function tlsAdvice(error: unknown): string {
  if (!(error instanceof Error)) return "";
  const [, remedy] = CODES.find(([codes]) => "code" in error && codes.test(String(error.code))) ?? [];
  return remedy === undefined ? tlsAdvice(error.cause) : ` ${remedy}`;
}
