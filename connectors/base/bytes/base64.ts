import { asBuffer } from './chunks.js';

export function base64(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('base64');
}

/** Node's decoder skips what it does not understand, so only text that would be written back the same is taken. */
export function fromBase64(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes : undefined;
}
