// A table in a REST catalog, which takes a commit as updates and the conditions under which they hold.
import { unescape as decode } from 'node:querystring';
import { located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { isRecord } from '../../schema/types.js';
import { type Catalog, stateInPlace, type TableState } from './catalog.js';
import { type Metadata, schemaOf, snapshotOf, specOf, unsupported } from './metadata.js';
import { metadataOf } from './metadata-file.js';
import { type Answer, RestClient } from './rest-client.js';

/** In an update, the id of what an earlier update of the same commit has added. */
const LAST_ADDED = -1;

export class RestCatalog implements Catalog {
  readonly #client: RestClient;
  readonly #namespace: string[];
  readonly #table: string;
  #tables?: string;

  constructor(
    url: string,
    readonly name: string,
    readonly io: IoContext,
  ) {
    this.#client = new RestClient(url, io.conf);
    this.#namespace = name.split('.');
    this.#table = this.#namespace.pop() as string;
  }

  async load(): Promise<TableState | undefined> {
    const answer = await this.#client.get(await this.#tablePath());
    if (answer.status === 404 && isRecord(answer.body.error)) return undefined;
    const metadata = this.#metadataIn(answer, `load ${this.name}`);
    const { config, 'metadata-location': file } = answer.body;
    // Such a catalog may hide rows or columns by the plans that it makes.
    if (isRecord(config) && config['scan-planning-mode'] === 'server')
      throw unsupported('scans that its catalog must plan');
    if (isRecord(answer.body['read-restrictions']) && Object.keys(answer.body['read-restrictions']).length > 0)
      throw unsupported('read restrictions');
    return stateInPlace(metadata, String(file ?? `${this.name} at ${metadata['last-updated-ms']}`), this.io);
  }

  async stage(wanted: Metadata): Promise<Metadata> {
    const request = {
      name: this.#table,
      schema: schemaOf(wanted),
      'partition-spec': specOf(wanted),
      'stage-create': true,
      properties: { 'format-version': String(wanted['format-version']) },
    };
    const answer = await this.#client.post(await this.#tablesPath(), request);
    // A rival has just made it. The commit deals with that.
    const rival = answer.status === 409 && (await this.load());
    return rival ? { ...wanted, location: rival.metadata.location } : this.#metadataIn(answer, `create ${this.name}`);
  }

  async commit(base: TableState | undefined, next: Metadata): Promise<boolean> {
    const request = {
      identifier: { namespace: this.#namespace, name: this.#table },
      requirements: base ? requirementsOf(base.metadata) : [{ type: 'assert-create' }],
      updates: [...(base ? [] : creationOf(next)), ...updatesOf(base?.metadata, next)],
    };
    const outcome = await this.#client.post(await this.#tablePath(), request).catch((error: Error) => error);
    if (!(outcome instanceof Error) && outcome.status === 200 && isRecord(outcome.body.metadata)) return true;
    // Even a refusal may answer a second copy of the request, which a proxy has sent.
    const now = await this.load();
    if (now && snapshotOf(now.metadata, next['current-snapshot-id'])) return true;
    if (outcome instanceof Error) throw outcome;
    // A commit to another branch takes our sequence number, which some servers call a bad request.
    if (outcome.status === 409 || (outcome.status === 400 && now?.file !== base?.file)) return false;
    throw this.#client.failure(outcome, `commit to ${this.name}`);
  }

  #metadataIn(answer: Answer, doing: string): Metadata {
    if (answer.status !== 200 || !answer.body.metadata) throw this.#client.failure(answer, doing);
    try {
      return metadataOf(answer.body.metadata);
    } catch (error) {
      throw located(error, { uri: this.name });
    }
  }

  async #tablePath(): Promise<string> {
    return `${await this.#tablesPath()}/${encodeURIComponent(this.#table)}`;
  }

  async #tablesPath(): Promise<string> {
    if (this.#tables) return this.#tables;
    const warehouse = this.io.conf.setting('howdah.iceberg.rest.warehouse');
    const answer = await this.#client.get(warehouse ? `config?warehouse=${encodeURIComponent(warehouse)}` : 'config');
    const { defaults, overrides } = answer.body;
    if (answer.status !== 200 || !(defaults || overrides)) throw this.#client.failure(answer, 'give its configuration');
    const config: Record<string, unknown> = { ...(defaults as object), ...(overrides as object) };
    const prefix = String(config.prefix ?? '').replace(/[^!-~]/g, encodeURIComponent);
    const namespace = this.#namespace.join(decode(String(config['namespace-separator'] ?? '%1F')));
    this.#tables = `${prefix && `${prefix}/`}namespaces/${encodeURIComponent(namespace)}/tables`;
    return this.#tables;
  }
}

function requirementsOf(base: Metadata): object[] {
  return [
    ...(base['table-uuid'] ? [{ type: 'assert-table-uuid', uuid: base['table-uuid'] }] : []),
    { type: 'assert-ref-snapshot-id', ref: 'main', 'snapshot-id': base['current-snapshot-id'] ?? null },
    { type: 'assert-current-schema-id', 'current-schema-id': base['current-schema-id'] },
    { type: 'assert-last-assigned-field-id', 'last-assigned-field-id': base['last-column-id'] },
    { type: 'assert-default-spec-id', 'default-spec-id': base['default-spec-id'] },
  ];
}

function creationOf(next: Metadata): object[] {
  return [
    { action: 'assign-uuid', uuid: next['table-uuid'] },
    { action: 'upgrade-format-version', 'format-version': next['format-version'] },
    ...schemaUpdatesOf(next),
    { action: 'add-spec', spec: specOf(next) },
    { action: 'set-default-spec', 'spec-id': LAST_ADDED },
    { action: 'add-sort-order', 'sort-order': { 'order-id': 0, fields: [] } },
    { action: 'set-default-sort-order', 'sort-order-id': LAST_ADDED },
    { action: 'set-location', location: next.location },
  ];
}

function schemaUpdatesOf(next: Metadata): object[] {
  return [
    { action: 'add-schema', schema: schemaOf(next), 'last-column-id': next['last-column-id'] },
    { action: 'set-current-schema', 'schema-id': LAST_ADDED },
  ];
}

function updatesOf(base: Metadata | undefined, next: Metadata): object[] {
  const changed = Object.entries(next.properties).filter(([key, value]) => base?.properties[key] !== value);
  return [
    ...(base && base['current-schema-id'] !== next['current-schema-id'] ? schemaUpdatesOf(next) : []),
    ...(changed.length > 0 ? [{ action: 'set-properties', updates: Object.fromEntries(changed) }] : []),
    { action: 'add-snapshot', snapshot: next.snapshots.at(-1) },
    { action: 'set-snapshot-ref', 'ref-name': 'main', ...next.refs.main },
  ];
}
