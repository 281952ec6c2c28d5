// The lines of a commit, which are also the rows of a checkpoint.
import { corrupt } from '../../base/errors.js';
import { isRecord } from '../../schema/types.js';

export interface Protocol {
  minReaderVersion: number;
  minWriterVersion: number;
  readerFeatures?: string[];
  writerFeatures?: string[];
}

export interface Metadata {
  id: string;
  format: { provider: string; options?: object };
  schemaString: string;
  partitionColumns: string[];
  configuration: Record<string, string | undefined>;
  createdTime?: number;
}

export interface VectorPointer {
  storageType: string;
  pathOrInlineDv: string;
  offset?: number;
  sizeInBytes: number;
  cardinality: number;
}

export interface FileAction {
  /** A URI, so it is percent-encoded. */
  path: string;
  partitionValues?: Record<string, string | null>;
  size?: number;
  dataChange?: boolean;
  deletionVector?: VectorPointer;
  tags?: object;
}

export interface Add extends FileAction {
  size: number;
  modificationTime?: number;
  stats?: string;
  stats_parsed?: object;
}

export interface Remove extends FileAction {
  deletionTimestamp?: number;
  extendedFileMetadata?: boolean;
}

interface Txn {
  appId: string;
  version: number | bigint;
  lastUpdated?: number;
}

export interface Action {
  commitInfo?: { timestamp?: number; inCommitTimestamp?: number; operation?: string; [other: string]: unknown };
  protocol?: Protocol;
  metaData?: Metadata;
  txn?: Txn;
  domainMetadata?: { domain: string; removed?: boolean };
  add?: Add;
  remove?: Remove;
  sidecar?: { path: string };
}

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === 'string';
const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isTexts: Check = (value) => Array.isArray(value) && value.every(isText);
const isTextMap: Check = (value) =>
  isRecord(value) && Object.values(value).every((each) => each === null || isText(each));
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const isVector: Check = (value) =>
  isRecord(value) &&
  [value.storageType, value.pathOrInlineDv].every(isText) &&
  [value.offset ?? 0, value.sizeInBytes, value.cardinality].every(isCount);

const FILE = { path: isText, partitionValues: optional(isTextMap), deletionVector: optional(isVector) };
const CHECKS: Record<keyof Action, Record<string, Check>> = {
  commitInfo: {},
  protocol: {
    minReaderVersion: isCount,
    minWriterVersion: isCount,
    readerFeatures: optional(isTexts),
    writerFeatures: optional(isTexts),
  },
  metaData: { id: isText, format: isRecord, schemaString: isText, partitionColumns: isTexts, configuration: isTextMap },
  txn: { appId: isText },
  domainMetadata: { domain: isText },
  add: { ...FILE, size: isCount, stats: optional(isText) },
  remove: FILE,
  sidecar: { path: isText },
};
const KINDS = Object.entries(CHECKS).map(([kind, checks]) => [kind, Object.entries(checks)] as const);

/** Checks what is relied on, and gives JSON and Parquet one form. The protocol has readers ignore what they do not know. */
export function actionOf(row: unknown): Action {
  if (!isRecord(row)) throw corrupt('An action is not an object.');
  const action: Record<string, object> = {};
  for (const [kind, checks] of KINDS) {
    const given = row[kind];
    if (given === undefined || given === null) continue;
    if (!isRecord(given)) throw corrupt(`The action '${kind}' is not an object.`);
    const fields = {
      ...(kind === 'metaData' && { configuration: {}, partitionColumns: [] }),
      ...plain(given),
    } as Record<string, unknown>;
    const [faulty] = checks.find(([name, check]) => !check(fields[name])) ?? [];
    if (faulty) throw corrupt(`The action '${kind}' has no valid '${faulty}'.`);
    action[kind] = fields;
  }
  return action;
}

function plain(given: Record<string, unknown>): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const name in given) {
    const value = given[name];
    if (value === null || name === '__proto__') continue;
    if (value instanceof Map) fields[name] = Object.fromEntries(value);
    else if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) fields[name] = Number(value);
    else fields[name] = name === 'deletionVector' && isRecord(value) ? plain(value) : value;
  }
  return fields;
}
