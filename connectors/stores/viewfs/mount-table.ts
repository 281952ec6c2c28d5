import { posix } from 'node:path';
import type { Conf } from '../../base/conf/conf.js';
import { refuseSettings } from '../../base/conf/refusals.js';
import { HowdahError } from '../../base/errors.js';
import { childOf, hasScheme, isWithin, relativeTo } from '../uri.js';

/** The links of one `viewfs://` authority, from Hadoop's `fs.viewfs.mounttable.*` keys. */
export class MountTable {
  readonly name: string;
  /** Each mount point with its target, the deepest first. */
  readonly #links: [path: string, target: string][];
  readonly #fallback?: string;

  constructor(authority: string, conf: Conf) {
    const advice = 'Include the table in core-site.xml.';
    refuseSettings(conf, [{ key: 'fs.viewfs.mounttable.path', feature: 'mount tables in other files', advice }]);
    this.name = authority || conf.setting('fs.viewfs.mounttable.default.name.key');
    const prefix = `fs.viewfs.mounttable.${this.name}.`;
    const links = new Map<string, string>();
    for (const [key, value] of Object.entries(conf.toJSON())) {
      const [, kind, path = '/'] =
        (key.startsWith(prefix) && /^(link\w*)(?:\.(.*))?$/.exec(key.slice(prefix.length))) || [];
      if (!kind) continue;
      if (!['link', 'linkFallback', 'linkMergeSlash'].includes(kind)) {
        throw new HowdahError(
          'UNSUPPORTED',
          `${key} is a kind of link that Howdah cannot follow. Use the target's URI.`,
        );
      }
      const target = value.trim();
      if (!hasScheme(target) || /^viewfs:/i.test(target) || !path.startsWith('/')) {
        throw new HowdahError('INVALID_ARGUMENT', `${key} must link an absolute path to a URI such as hdfs://nn/data.`);
      }
      if (kind === 'linkFallback') this.#fallback = target;
      else links.set(posix.resolve(path), target);
    }
    if (links.size === 0 && !this.#fallback) {
      const fact = `viewfs://${authority} has no mount table.`;
      throw new HowdahError('INVALID_ARGUMENT', `${fact} Set HADOOP_CONF_DIR, or ${prefix}link./PATH to a URI.`);
    }
    this.#links = [...links].sort(([a], [b]) => b.length - a.length);
  }

  get mountPoints(): string[] {
    return this.#links.map(([mount]) => mount).sort();
  }

  isMountPoint(path: string): boolean {
    return this.#links.some(([mount]) => mount === path);
  }

  /** The URI that a path leads to. A folder of the table itself has none, and nor has a path outside every link. */
  targetOf(path: string): string | undefined {
    const link = this.#links.find(([mount]) => isWithin(path, mount));
    if (link) return path === link[0] ? link[1] : childOf(link[1], relativeTo(link[0], path));
    return this.namesIn(path) ? undefined : this.fallbackOf(path);
  }

  /** For a folder of the table itself: the names in it that are mount points, or lead to some. */
  namesIn(path: string): string[] | undefined {
    const below = this.#links.filter(([mount]) => mount !== path && isWithin(mount, path));
    if (below.length === 0 && path !== '/') return undefined;
    return [...new Set(below.map(([mount]) => relativeTo(path, mount).split('/')[0]))];
  }

  fallbackOf(path: string): string | undefined {
    return this.#fallback && childOf(this.#fallback, path.slice(1));
  }
}
