import { execFileSync } from 'node:child_process';
import { seededRandom } from '../../connectors/base/random.js';

/** Numbered lines that compress about as well as logs do. */
export function numberedLines(count: number, seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, (_, i) => `${i} host-${i % 7} ${Math.floor(random() * 1e9).toString(36)} é`);
}

export const asText = (lines: string[]) => Buffer.from(lines.map((line) => `${line}\n`).join(''));

/** Bytes that do not compress. */
export function noise(length: number, seed = 1) {
  const random = seededRandom(seed);
  return Buffer.from(Uint8Array.from({ length }, () => random() * 256));
}

export const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');

/** What a command, such as `gzip -d`, makes of `input`. */
export function piped(command: string, input: Uint8Array | string) {
  const [program, ...args] = command.split(' ');
  return execFileSync(program, args, { input, maxBuffer: 1 << 30, stdio: 'pipe' });
}

export async function* inChunks(bytes: Buffer, size = bytes.length) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function toArray<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
