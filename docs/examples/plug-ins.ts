// plug-ins.ts FOLDER: adds a codec, a format, a Writable and a store, and uses each in the workers.
import { Readable } from 'node:stream';
import { brotliCompressSync, createBrotliDecompress } from 'node:zlib';
import {
  type ByteSink,
  Context,
  codecs,
  FileInputFormat,
  FileOutputFormat,
  type FileSystem,
  fileSystems,
  HowdahError,
  type InputFile,
  type OutputPart,
  openStore,
  type RecordWriter,
  registerFormat,
  writables,
} from 'howdah';

const [folder] = process.argv.slice(2);

// A codec. This one keeps a part in memory while it writes, to stay short.
codecs.register('brotli', {
  extensions: ['.br'],
  decompress: (input) => Readable.from(input).compose(createBrotliDecompress()),
  compress(output: ByteSink): ByteSink {
    const chunks: Uint8Array[] = [];
    return {
      write: async (chunk) => void chunks.push(chunk),
      close: () => output.write(brotliCompressSync(Buffer.concat(chunks))).then(() => output.close()),
      abort: () => output.abort(),
    };
  },
});

// A format: doubles, eight bytes each. A task owns the records that start in its range.
class DoublesInput extends FileInputFormat<number> {
  protected async *readFile(file: InputFile): AsyncIterable<number[]> {
    if (file.size % 8 !== 0)
      throw new HowdahError('CORRUPT_DATA', 'The last number is cut short.', { offset: file.size });
    for (let start = Math.ceil(file.start / 8) * 8; start < file.end; start += 65_536) {
      const bytes = await file.bytes(start, Math.min(start + 65_536, Math.ceil(file.end / 8) * 8));
      yield Array.from({ length: bytes.length / 8 }, (_, i) => bytes.readDoubleLE(i * 8));
    }
  }
}

class DoublesOutput extends FileOutputFormat<number> {
  protected extension(): string {
    return '.f64';
  }

  protected async createWriter(part: OutputPart): Promise<RecordWriter<number, void>> {
    const sink = await part.create();
    return { write: (batch) => sink.write(Buffer.from(Float64Array.from(batch).buffer)), close: () => sink.close() };
  }
}

registerFormat({
  name: 'doubles',
  summary: 'Little-endian doubles.',
  records: 'any',
  extensions: ['.f64'],
  read: { format: new DoublesInput() },
  write: { format: new DoublesOutput() },
});

// A Writable, under the name of its Java class.
writables.register('com.example.Point', {
  read: (input) => ({ x: input.readInt(), y: input.readInt() }),
  write({ x, y }: { x: number; y: number }, output) {
    output.writeInt(x);
    output.writeInt(y);
  },
});

// A store: `team://NAME/…` is that team's folder inside another store.
fileSystems.register('team', async ({ authority }, conf): Promise<FileSystem> => {
  const { fs, path: base } = await openStore(`${folder}/${authority}`, conf);
  const inside = (path: string): string => (path === '/' ? base : base + path);
  return {
    stat: (path) => fs.stat(inside(path)).then((status) => status && { ...status, path }),
    list: async (path) =>
      (await fs.list(inside(path))).map((status) => ({ ...status, path: status.path.slice(base.length) })),
    read: (path, range) => fs.read(inside(path), range),
    create: (path, options) => fs.create(inside(path), options),
    rename: (from, to, options) => fs.rename(inside(from), inside(to), options),
    delete: (path, options) => fs.delete(inside(path), options),
    mkdirs: (path) => fs.mkdirs(inside(path)),
  };
});

const sc = new Context({ master: 'local[2]' });
const numbers = sc.range(1, 101);

await numbers.saveAsTextFile('team://maps/text', { codec: 'brotli' });
await numbers.saveAsHadoopFile('team://maps/doubles', 'doubles');
await numbers
  .map((n) => [n, { x: n, y: -n }])
  .saveAsSequenceFile('team://maps/points', { valueClass: 'com.example.Point' });

console.log(
  await sc.textFile('team://maps/text').map(Number).sum(),
  await sc.hadoopFile<number>('team://maps/doubles', 'doubles', { splitSize: 100 }).sum(),
  await sc.sequenceFile('team://maps/points').lookup(7),
);
