// The files in `_delta_log`, and which of them make up a version.
import { mapConcurrently } from '../../base/async/concurrency.js';
import { limitsOf } from '../../base/conf/limits.js';
import { corrupt, HowdahError, hasCode, located, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { parseJson } from '../../base/json/parse.js';
import { append } from '../../base/lists.js';
import { blame } from '../../datasets/input/file-source.js';
import { StoredFile } from '../../datasets/input/stored-file.js';
import { recordsOfBatches } from '../../datasets/typed/file-reads.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { ParquetInputFormat } from '../../formats/parquet/input.js';
import { type Found, foundAt, moveTo, orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { childOf, nameOf } from '../../stores/uri.js';
import { readWhole } from '../lake/log-files.js';
import { type Action, actionOf } from './actions.js';
import { LOG_FOLDER, resolvePath } from './paths.js';

const COMMIT = /^(\d{20})\.json$/;
/** In one file, in numbered parts, or under a UUID. */
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.parquet|\.\d{10}\.(\d{10})\.parquet|\.[\da-f-]{36}\.(?:json|parquet))$/;

export class DeltaLog {
  /** By version, rising. */
  readonly commits = new Map<number, Found>();
  /** The files of one complete checkpoint for each version that has any. */
  readonly #checkpoints = new Map<number, Found[]>();
  readonly #parsed = new Map<string, Promise<Action[]>>();
  /** -1 where there is no table. */
  readonly latest: number = -1;

  private constructor(
    readonly root: StorePath,
    readonly io: IoContext,
    files: Found[],
  ) {
    const parts = new Map<string, Found[]>();
    for (const file of files.sort((a, b) => (a.path < b.path ? -1 : 1))) {
      const name = nameOf(file.path);
      const [, version, count] = COMMIT.exec(name) ?? CHECKPOINT.exec(name) ?? [];
      if (version === undefined) continue;
      if (COMMIT.test(name)) this.commits.set(Number(version), file);
      else {
        const key = count ? `${version} ${count}` : name;
        if (file.size > 0) append(parts, key, file);
        if (parts.get(key)?.length !== Number(count ?? 1)) continue;
        this.#checkpoints.set(Number(version), parts.get(key) as Found[]);
      }
      this.latest = Number(version);
    }
  }

  static async open(path: string, io: IoContext): Promise<DeltaLog> {
    const root = await openStore(path, io.conf);
    const folder = moveTo(root, childOf(root.path, LOG_FOLDER));
    async function list(): Promise<DeltaLog> {
      const files = await root.fs.list(folder.path).catch(orIfMissing([]));
      return new DeltaLog(
        root,
        io,
        files.map((file) => foundAt(folder, file, folder.path)),
      );
    }
    // A listing can miss one commit that is made while it runs, and yet see the next.
    const log = await list();
    return log.#missingFor(log.latest) === undefined ? log : list();
  }

  /** The actions of a version, from the oldest. Of a checkpoint, only the given kinds are sure to be read. */
  async *actionsOf(version: number, kinds: (keyof Action)[]): AsyncGenerator<Action[]> {
    const { uri } = this.root;
    const missing = this.#missingFor(version);
    if (missing !== undefined && version < this.latest) {
      throw new HowdahError('NOT_FOUND', `The log of ${uri} no longer reaches back to version ${version}.`, { uri });
    }
    if (missing !== undefined) throw located(corrupt(`The table's log lacks version ${missing}.`), { uri });
    const start = this.#checkpointBefore(version);
    const files = [...(this.#checkpoints.get(start) ?? [])];
    for (const file of files) {
      for await (const actions of this.#checkpointActions(file, [...kinds, 'sidecar'])) {
        yield actions;
        if (!kinds.includes('add')) continue;
        for (const { sidecar } of actions) if (sidecar) files.push(await this.#sidecar(sidecar.path, files));
      }
    }
    const versions = Array.from({ length: version - start }, (_, at) => start + 1 + at);
    yield* await mapConcurrently(versions, PARALLEL_CALLS, (each) => this.commitOf(each));
  }

  commitOf(version: number): Promise<Action[]> {
    return this.#json(this.commits.get(version) as Found);
  }

  #checkpointBefore(version: number): number {
    return [...this.#checkpoints.keys()].findLast((each) => each <= version) ?? -1;
  }

  #missingFor(version: number): number | undefined {
    for (let each = this.#checkpointBefore(version) + 1; each <= version; each++)
      if (!this.commits.has(each)) return each;
    return undefined;
  }

  async #sidecar(path: string, known: Found[]): Promise<Found> {
    const file = await openStore(resolvePath(childOf(this.root.uri, LOG_FOLDER, '_sidecars'), path), this.io.conf);
    const status = await file.fs.stat(file.path);
    if (status && !known.some(({ uri }) => uri === file.uri)) return foundAt(file, status, file.path);
    throw located(corrupt('A part of a checkpoint is missing, or is named twice.'), { uri: file.uri });
  }

  #json(file: Found): Promise<Action[]> {
    const parsed = this.#parsed.get(file.uri) ?? readWhole(file).then((bytes) => parseLines(bytes, file.uri, this.io));
    this.#parsed.set(file.uri, parsed);
    return parsed;
  }

  async *#checkpointActions(found: Found, kinds: string[]): AsyncGenerator<Action[]> {
    if (found.path.endsWith('.json')) return yield await this.#json(found);
    const { uri, path, size, fs } = found;
    const job = { ...this.io, metrics: { ...this.io.metrics }, path: uri, options: {} };
    const file = new StoredFile({ uri, path, size, start: 0, end: size }, fs, job, (error) => {
      throw error;
    });
    const scan: Scan = {
      select: (own) =>
        own.kind === 'record' ? { ...own, fields: own.fields.filter(({ name }) => kinds.includes(name)) } : own,
      conditions: () => [],
      isWhole: false,
      overrides: new Map(),
    };
    try {
      for await (const rows of recordsOfBatches(new ParquetInputFormat().scanColumns(file, job, scan)))
        yield rows.map(actionOf);
    } catch (error) {
      throw blame(error, file);
    }
  }
}

function parseLines(bytes: Buffer, uri: string, { conf }: IoContext): Action[] {
  const limits = limitsOf(conf);
  const actions = bytes
    .toString()
    .split('\n')
    .flatMap((text, at) => {
      try {
        return text.trim() === '' ? [] : actionOf(parseJson(text, limits));
      } catch (error) {
        throw located(hasCode(error, 'BAD_RECORD') ? corrupt(messageOf(error)) : error, { uri, line: at + 1 });
      }
    });
  if (actions.length === 0) throw located(corrupt("A file of the table's log is empty."), { uri });
  return actions;
}
