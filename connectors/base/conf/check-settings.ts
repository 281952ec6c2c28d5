import { closestTo } from '../text/suggest.js';
import type { Conf } from './conf.js';
import { SETTINGS } from './settings/index.js';

/** Warns of each `howdah.*` key that is not declared. Other keys may be meant for Hadoop, Spark or a plug-in. */
export function checkSettings(conf: Conf, warn: (message: string) => void): void {
  const own = (keys: object) => Object.keys(keys).filter((key) => /^howdah\./i.test(key));
  const declared = own(SETTINGS);
  const matches = (key: string, known: string) => {
    const [, prefix] = /^(.*\.)[A-Z]+$/.exec(known) ?? [];
    return prefix ? key.startsWith(prefix) : key === known;
  };
  for (const key of own(conf.toJSON()).filter((key) => !declared.some((known) => matches(key, known)))) {
    const meant = closestTo(key, declared);
    warn(`There is no setting ${key}, so it is ignored.${meant ? ` Did you mean ${meant}?` : ''}`);
  }
}
