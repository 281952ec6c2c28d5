import { invalidOption } from '../options.js';
import type { SettingDeclaration } from './settings/declaration.js';
import { SETTINGS, type SettingKey, type SettingValue } from './settings/index.js';

export type Settings = Record<string, string | number | boolean>;

/**
 * Hadoop-style settings: flat keys with string values. Immutable.
 *
 * @example
 * const conf = new Conf({ 'dfs.blocksize': '64m' });
 * console.log(conf.getBytes('dfs.blocksize', 0));
 */
export class Conf {
  readonly #values: Map<string, string>;

  constructor(settings: Settings = {}) {
    this.#values = new Map(Object.entries(settings).map(([key, value]) => [key, String(value)]));
  }

  get(key: string): string | undefined {
    return this.#values.get(key);
  }

  getNumber(key: string, fallback: number): number {
    const text = this.get(key)?.trim();
    if (!text) return fallback;
    if (!Number.isFinite(Number(text))) throw invalidOption(key, 'a number', text);
    return Number(text);
  }

  getBoolean(key: string, fallback: boolean): boolean {
    const text = this.get(key)?.trim().toLowerCase();
    if (!text) return fallback;
    if (text !== 'true' && text !== 'false') throw invalidOption(key, 'true or false', text);
    return text === 'true';
  }

  getBytes(key: string, fallback: number): number {
    const text = this.get(key);
    return text ? parseBytes(text, key) : fallback;
  }

  /** A comma-separated value. */
  getList(key: string): string[] {
    return (this.get(key) ?? '')
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
  }

  /** @internal A declared setting as its type, or else its default. `names` fill the key's parts in capitals. */
  setting<Key extends SettingKey>(declared: Key, ...names: string[]): SettingValue<Key> {
    const { type, default: fallback }: SettingDeclaration = SETTINGS[declared];
    const key = names.reduce<string>(
      (text, name) => text.replace(/\.[A-Z]+(?=\.|$)/, () => name && `.${name}`),
      declared,
    );
    const read = {
      string: () => this.get(key) ?? fallback,
      number: () => this.getNumber(key, fallback as number),
      boolean: () => this.getBoolean(key, fallback as boolean),
      size: () => this.getBytes(key, fallback as number),
      duration: () => parseDuration(this.get(key), key) ?? fallback,
      list: () => this.getList(key),
    };
    return read[type]() as SettingValue<Key>;
  }

  with(settings: Settings): Conf {
    return new Conf({ ...this.toJSON(), ...settings });
  }

  toJSON(): Record<string, string> {
    return Object.fromEntries(this.#values);
  }
}

/**
 * A size such as `4096`, `256m` or `1.5GiB`. Units are powers of 1024, as in Hadoop and Spark.
 *
 * @example
 * const budget = parseBytes('256m', 'budget');
 */
export function parseBytes(size: string | number, name: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgtp])(?:i?b)?|b)?$/i.exec(String(size).trim());
  if (!match) throw invalidOption(name, 'a size such as 4096, 256m or 2g', String(size));
  const power = match[2] ? 'kmgtp'.indexOf(match[2].toLowerCase()) + 1 : 0;
  return Math.floor(Number(match[1]) * 1024 ** power);
}

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

function parseDuration(text: string | undefined, name: string): number | undefined {
  if (!text?.trim()) return undefined;
  const [, count, unit = 'ms'] = /^(\d+)\s*(ms|s|m|h)?$/.exec(text.trim()) ?? [];
  if (!count) throw invalidOption(name, 'a time such as 500ms or 30s', text);
  return Number(count) * MILLISECONDS[unit];
}
