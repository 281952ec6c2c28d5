import { HowdahError } from '../errors.js';
import type { Conf } from './conf.js';
import type { KeyOfType } from './settings/index.js';

/** A key of Hadoop's that bears on safety or identity, and that Howdah cannot follow. */
export interface Refusal {
  key: KeyOfType<'string' | 'boolean'>;
  /** What the key asks for. */
  feature: string;
  /** The values that ask for nothing special. */
  allowed?: RegExp;
  advice?: string;
}

/** Ignoring one of these would reach data as another user, or with less protection than the cluster asks for. */
export function refuseSettings(conf: Conf, refusals: Refusal[]): void {
  for (const { key, feature, allowed, advice = "To go on without it, set the key to ''." } of refusals) {
    const value = String(conf.setting(key) || '').trim();
    if (!value || allowed?.test(value)) continue;
    throw new HowdahError('UNSUPPORTED', `${key} asks for ${feature}, which Howdah does not support. ${advice}`);
  }
}
