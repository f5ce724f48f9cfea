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
