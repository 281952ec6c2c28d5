import { HowdahError } from '../base/errors.js';
import { codecOfFile, decompressed } from '../codecs/files.js';
import { codecs } from '../codecs/registry.js';
import type { InputFile } from '../stores/input-file.js';
import { nameOf } from '../stores/uri.js';
import type { FormatDescriptor } from './descriptor.js';
import type { ReadJob } from './format.js';
import { type FolderFilter, folderFieldsOf, listInputs, wholeRange } from './input/inputs.js';
import { StoredFile } from './input/stored-file.js';
import { tableFormatFor } from './input/table-folders.js';
import type { FileReadOptions } from './options.js';
import { descriptors, formats } from './registry.js';

export interface DetectedSource {
  /** A registered format's name. Absent when nothing says what the source is; it is then best read as text. */
  format?: string;
  /** The codec of the whole file. */
  codec?: string;
  files: number;
  bytes: number;
  /** The fields that folders such as `day=2026-01-31/` add to each record. */
  partitionFields: string[];
  /** The source is the folder of a table that `format` reads, so its files have not been counted. */
  isTable?: boolean;
}

export interface DetectedTarget {
  format?: string;
  codec?: string;
}

/** A workbook would otherwise be taken for text, or for a plain archive. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they tell a magic number from text that starts alike
const EXCEL_MAGIC = /^\xd0\xcf\x11\xe0|^PK\x03\x04.{26}(\[Content_Types\]\.xml|xl\/|_rels\/|docProps\/)/s;
const HEAD_BYTES = 256;

export function detectTarget(path: string): DetectedTarget {
  const parts = nameOf(path).toLowerCase().split('.').slice(1);
  const codecAt = (index: number) =>
    codecs.entries().find(([, { extensions }]) => extensions.includes(`.${parts.at(index)}`))?.[0];
  const outer = codecAt(-1);
  const format = descriptors().find(({ extensions }) => extensions?.includes(`.${parts.at(outer ? -2 : -1)}`));
  return { format: format?.name, codec: outer ?? (format?.compressesInside ? codecAt(-2) : undefined) };
}

export async function detectSource(
  job: ReadJob<FileReadOptions>,
  format?: string,
  wants?: FolderFilter,
): Promise<DetectedSource> {
  let ofFolders: FormatDescriptor | undefined;
  const files = await listInputs(
    job,
    (names) => {
      const found = descriptors().find((descriptor) => descriptor.fileOfFolder?.(names));
      ofFolders ??= found;
      return found?.fileOfFolder?.(names);
    },
    wants,
  ).catch((error) => tableFormatFor(error) ?? Promise.reject(error));
  // Only the table's log says which files count.
  if (typeof files === 'string') return { format: files, isTable: true, files: 0, bytes: 0, partitionFields: [] };
  const facts = {
    files: files.length,
    bytes: files.reduce((sum, { size }) => sum + size, 0),
    partitionFields: folderFieldsOf(files, job.options),
  };
  const filled = files.filter(({ size }) => size > 0);
  if (filled.length === 0) return { format: format ?? (files[0] && detectTarget(files[0].uri).format), ...facts };

  const file = new StoredFile(wholeRange(filled[0], job.options), filled[0].fs, job, () => {});
  const raw = (await file.bytes(0, HEAD_BYTES)).toString('latin1');
  const codec = withMagic(raw).length > 0 ? undefined : (await codecOfFile(file))?.name;
  if (format !== undefined) return { format, codec, ...facts };

  const head = codec ? await decompressedHead(file, job) : raw;
  const candidates = withMagic(head);
  if (
    EXCEL_MAGIC.test(head) &&
    candidates.every(isArchive) &&
    !formats.plugIns().some(([name]) => name === detectTarget(file.uri).format)
  ) {
    throw new HowdahError('UNSUPPORTED', `${file.uri} is an Excel workbook, which Howdah does not read.`, {
      uri: file.uri,
    });
  }
  if (candidates.some(isArchive) && /\.zip$/i.test(file.uri)) {
    return { format: await formatInArchive(file, job), codec: 'zip', ...facts };
  }
  const byContent =
    ofFolders && (!ofFolders.magic || candidates.includes(ofFolders))
      ? ofFolders.name
      : await choose(candidates, file, job);
  return { format: byContent ?? formatByName(filled, job), codec, ...facts };
}

const isArchive = ({ name }: FormatDescriptor) => name === 'zip';

function withMagic(head: string): FormatDescriptor[] {
  return descriptors().filter(({ magic, read }) => read && magic && head.search(magic) >= 0);
}

/** Of the formats that share a magic number: one that confirms the file, or else the first that needs no more. */
async function choose(candidates: FormatDescriptor[], file: InputFile, job: ReadJob): Promise<string | undefined> {
  for (const candidate of candidates) {
    try {
      if (await candidate.confirm?.(file, job)) return candidate.name;
    } catch (error) {
      // Damage is left for the reader to report, or to skip.
      if (!(error instanceof HowdahError)) throw error;
    }
  }
  return candidates.find(({ confirm, fileOfFolder }) => !confirm && !fileOfFolder)?.name;
}

/** Every format reads the entries of an archive as files. */
async function formatInArchive(archive: InputFile, job: ReadJob): Promise<string | undefined> {
  const entries: InputFile[] = [];
  for await (const entry of (await import('./input/archive-entries.js')).archiveEntries(archive, job))
    if (entry.size > 0) entries.push(entry);
  return (
    (entries[0] && (await choose(withMagic(await decompressedHead(entries[0], job)), entries[0], job))) ??
    formatByName(entries, job)
  );
}

function formatByName(files: { uri: string }[], { path }: ReadJob): string | undefined {
  const formats = [...new Set(files.flatMap(({ uri }) => detectTarget(uri).format ?? []))];
  if (formats.length <= 1) return formats[0];
  const advice = 'Choose some with a glob such as *.csv, or set the option `from`.';
  throw new HowdahError('INVALID_ARGUMENT', `${path} holds files of several formats: ${formats.join(', ')}. ${advice}`);
}

/** Damage is left for the reader to report, or to skip. */
async function decompressedHead(file: InputFile, job: ReadJob): Promise<string> {
  let head = '';
  try {
    for await (const chunk of decompressed(file, job)) {
      head += chunk.toString('latin1', 0, HEAD_BYTES);
      if (head.length >= HEAD_BYTES) break;
    }
  } catch {}
  return head;
}
