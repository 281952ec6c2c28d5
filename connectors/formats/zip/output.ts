import { Zip, ZipDeflate } from 'fflate';
import { HowdahError } from '../../base/errors.js';
import { isPair } from '../../base/lists.js';
import { utf8 } from '../../base/text/encodings.js';
import { checkEntryName } from '../../codecs/zip/names.js';
import { encodeExactly } from '../../containers/text/text-sink.js';
import type { RecordWriter, WriteOptions } from '../../datasets/format.js';
import { FileOutputFormat, type OutputPart } from '../../datasets/output/file-output-format.js';

const PIECE_SIZE = 1024 * 1024;
/** With the default system, DOS, `unzip` garbles names that are not ASCII. */
const UNIX_FILE = { os: 3, attrs: 0o100644 * 0x10000 };

/** An archive for each partition, with an entry for each `[name, content]`. */
export class ZipOutputFormat extends FileOutputFormat<unknown> {
  protected extension({ codec = 'deflate' }: WriteOptions): string {
    if (codec === 'deflate') return '.zip';
    throw new HowdahError('UNSUPPORTED', `A ZIP archive is written with deflate, not '${codec}'. Leave out codec.`);
  }

  protected async createWriter(part: OutputPart): Promise<RecordWriter<unknown, void>> {
    const sink = await part.create();
    const names = new Set<string>();
    const ready: Uint8Array[] = [];
    let readyBytes = 0;
    const zip = new Zip((error, chunk) => {
      if (error)
        throw new HowdahError('IO_FAILED', `Cannot write the ZIP archive: ${error.message}.`, { cause: error });
      ready.push(chunk);
      readyBytes += chunk.length;
    });
    function flush(): Promise<void> {
      readyBytes = 0;
      return sink.write(Buffer.concat(ready.splice(0)));
    }
    return {
      async write(batch) {
        for (const [name, content] of batch.map((record) => entryOf(record, names))) {
          const entry = Object.assign(new ZipDeflate(name), UNIX_FILE);
          zip.add(entry);
          for (let at = 0; at === 0 || at < content.length; at += PIECE_SIZE) {
            entry.push(content.subarray(at, at + PIECE_SIZE), at + PIECE_SIZE >= content.length);
            if (readyBytes >= PIECE_SIZE) await flush();
          }
        }
      },
      async close() {
        zip.end();
        await flush();
        await sink.close();
      },
    };
  }
}

function entryOf(record: unknown, names: Set<string>): [string, Uint8Array] {
  const [name, content] = isPair(record) ? record : [];
  if (typeof name !== 'string' || !(typeof content === 'string' || content instanceof Uint8Array)) {
    throw new HowdahError('TYPE_MISMATCH', 'A ZIP entry is a pair of a name and its content, as a string or bytes.');
  }
  checkEntryName(name, 'BAD_RECORD');
  if (names.has(name) || /^[a-z][a-z0-9+.-]*:\/|[/\\]$/i.test(name) || encodeExactly(name, utf8).length > 0xffff) {
    const rule = 'Give each a relative file name of its own, not a URI or a folder.';
    throw new HowdahError('BAD_RECORD', `${JSON.stringify(name.slice(0, 200))} cannot name this ZIP entry. ${rule}`);
  }
  names.add(name);
  return [name, typeof content === 'string' ? encodeExactly(content, utf8) : content];
}
