import { createHash } from 'node:crypto';

/** 128 bits of a SHA-256 over the parts, in hex. Moving a byte from one part to the next changes it. */
export function fingerprint(...parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${Buffer.byteLength(part)}:`).update(part);
  return hash.digest('hex').slice(0, 32);
}
