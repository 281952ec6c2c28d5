// A table that is its own catalog, as in Iceberg's HadoopCatalog: whoever creates `v8.metadata.json` has version 8.
import { HowdahError, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { moveTo, orIfMissing } from '../../stores/paths/entry.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { childOf, isWithin, nameOf, parentOf } from '../../stores/uri.js';
import { createOnce, replaceHint } from '../lake/log-files.js';
import { type Catalog, stateInPlace, type TableState } from './catalog.js';
import type { Metadata } from './metadata.js';
import { encodeMetadata, readMetadata } from './metadata-file.js';

const METADATA = /^[^.].*\.metadata\.json(\.gz)?$/;
const OWN = /^v(\d+)(?:\.gz)?\.metadata\.json/;
/** The names that catalogs give, which write a file before they know whether it will count. */
const CATALOGS = /^(\d+)-/;

export class FolderCatalog implements Catalog {
  /** `given` is the table's folder or one of its metadata files. */
  constructor(
    readonly given: StorePath,
    readonly io: IoContext,
  ) {}

  async load(purpose: 'read' | 'write'): Promise<TableState | undefined> {
    const { given, io } = this;
    const isFile = METADATA.test(nameOf(given.path));
    if (isFile && purpose === 'write') throw this.#refusal("is one version of a table. Save to the table's folder.");
    const file = isFile ? given : await this.#newest(purpose);
    if (!file) return undefined;
    const metadata = await readMetadata(file, io);
    const folder = moveTo(file, parentOf(parentOf(file.path)));
    if (nameOf(parentOf(file.path)) !== 'metadata' || (await this.#isSame(folder, metadata.location))) {
      return stateInPlace(metadata, file.uri, io);
    }
    if (purpose === 'write') {
      throw this.#refusal(
        `holds a table whose location is ${metadata.location}. A table that was moved or copied can only be read.`,
      );
    }
    const resolve = (path: string) =>
      isWithin(path, metadata.location) ? folder.uri + path.slice(metadata.location.length) : path;
    return { metadata, file: file.uri, location: folder.uri, resolve };
  }

  async stage(wanted: Metadata): Promise<Metadata> {
    return { ...wanted, location: this.given.uri };
  }

  async commit(base: TableState | undefined, next: Metadata): Promise<boolean> {
    const version = base ? numberIn(nameOf(base.file), OWN) + 1 : 1;
    const { bytes, extension } = encodeMetadata(next);
    if (!(await createOnce(this.#metadataFile(`v${version}${extension}`), bytes))) return false;
    await replaceHint(this.#metadataFile('version-hint.text'), String(version)).catch((error) =>
      this.io.warn(`The save is committed, but version-hint.text may still name an older version: ${messageOf(error)}`),
    );
    return true;
  }

  /** The hint is not used: it may be stale, and would not show that a catalog has taken the table over. */
  async #newest(purpose: 'read' | 'write'): Promise<StorePath | undefined> {
    const { fs, path, uri } = this.given;
    const listed = await fs.list(childOf(path, 'metadata')).catch(orIfMissing([]));
    const names = listed.map((child) => nameOf(child.path)).filter((name) => METADATA.test(name));
    if (names.length === 0) return undefined;
    const [own, catalogs] = [OWN, CATALOGS].map((pattern) => names.filter((name) => pattern.test(name)));
    const isOwn = own.length > 0 && catalogs.length === 0;
    if (!isOwn && purpose === 'write') {
      throw this.#refusal(
        "belongs to a catalog, which would not see a commit to the folder. Give the table's name and the option `catalog`.",
      );
    }
    const candidates = own.length + catalogs.length > 0 ? [...own, ...catalogs] : names;
    const numberOf = (name: string) => numberIn(name, isOwn ? OWN : CATALOGS);
    candidates.sort((a, b) => numberOf(b) - numberOf(a));
    const isTied = (at: number) => candidates.length > 1 && numberOf(candidates[at]) === numberOf(candidates[at + 1]);
    // Two first versions are two tables, of which one has been dropped.
    if (isTied(0) || (!isOwn && (own.length > 0 || isTied(candidates.length - 2)))) {
      throw this.#refusal(
        "has several metadata files that could be the current one. Name that file, or give the table's name and the option `catalog`.",
      );
    }
    if (!isOwn) {
      this.io.warn(
        `Only its catalog knows the current version of ${uri}. The newest is read, ${candidates[0]}, which a failed commit may have left.`,
      );
    }
    return this.#metadataFile(candidates[0]);
  }

  async #isSame(folder: StorePath, location: string): Promise<boolean> {
    const plain = (uri: string) => uri.replace(/^s3[an]:/, 's3:').replace(/^file:\/+/, 'file:///');
    if (plain(folder.uri) === plain(location)) return true;
    // Any other store is left alone, as it may be out of reach.
    if (!/^(\/|file:|viewfs:|hdfs:\/(\/\/|[^/]))/.test(location)) return false;
    const recorded = await openStore(location, this.io.conf).catch(() => undefined);
    if (recorded?.fs !== folder.fs) return false;
    const [one, other] = await Promise.all(
      [folder, recorded].map(({ fs, path }) => fs.realPath?.(path).catch(() => path) ?? path),
    );
    return one === other;
  }

  #metadataFile(name: string): StorePath {
    return moveTo(this.given, childOf(this.given.path, 'metadata', name));
  }

  #refusal(problem: string): HowdahError {
    return new HowdahError('UNSUPPORTED', `${this.given.uri} ${problem}`, { uri: this.given.uri });
  }
}

const numberIn = (name: string, pattern: RegExp) => Number(pattern.exec(name)?.[1] ?? 0);
