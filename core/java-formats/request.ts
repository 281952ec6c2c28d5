// Requests to a FormatServer: the executor's own on Spark, and otherwise one that the driver starts.

import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { asSentence, type ErrorCode, HowdahError, type IoContext } from '../../connectors/base/index.js';
import { Channel, type Frame } from '../jvm/channel.js';
import type { JavaFormatOptions } from './index.js';
import { jarsOf } from './jars.js';

/** What the driver settles about a Java format for its tasks. */
export interface JavaFormat {
  className: string;
  jars: string[];
  /** The driver's server. */
  address: string;
}

type Job = IoContext & { options: JavaFormatOptions };
type JavaError = { type: 'error'; message: string; classes: string[]; stack: string[] };

const CODES: [RegExp, ErrorCode, string?][] = [
  [/^(ClassNotFoundException|NoClassDefFoundError)$/, 'MISSING_DEPENDENCY', 'Name its jar in the option jars.'],
  [/^(FileNotFound|InvalidInput)Exception$/, 'NOT_FOUND'],
  [
    /^FileAlreadyExistsException$/,
    'ALREADY_EXISTS',
    "Choose another path, or set the mode to 'overwrite' or 'ignore'.",
  ],
  [/^Access(Control|Denied)Exception$/, 'ACCESS_DENIED'],
  [/^(Connect|UnknownHost)Exception$/, 'CONNECTION_FAILED'],
  [/^(IllegalArgument|InvalidJobConf)Exception$/, 'INVALID_ARGUMENT'],
  [/^ClassCastException$/, 'TYPE_MISMATCH'],
  [/^UnsupportedOperationException$/, 'UNSUPPORTED'],
];

let server: Promise<string> | undefined;

/** One server lasts as long as the process, because an RDD's splits hold its address. */
async function startServer(className: string, { conf }: Job): Promise<string> {
  const [{ findInstallation }, { Jvm }] = await Promise.all([
    import('../jvm/installation.js'),
    import('../jvm/jvm.js'),
  ]);
  const { java, jars, bridge } = await findInstallation(`The Java format ${className}`, conf);
  const classPath = [bridge, ...(process.env.HADOOP_CONF_DIR ? [process.env.HADOOP_CONF_DIR] : []), ...jars];
  const args = ['-cp', classPath.join(delimiter), '-Dfile.encoding=UTF-8', 'howdah.FormatServer'];
  const jvm = new Jvm<{ address: string }, never>(java, args, {});
  return jvm.hold(async () => {
    const channel = await jvm.connected;
    const ready = await channel.read();
    if (!ready) throw await jvm.failure('did not start');
    void channel.read().then(() => {
      server = undefined;
    });
    return ready.address;
  });
}

/** Runs in the driver. */
export async function settle(className: string, job: Job): Promise<JavaFormat> {
  const jars = jarsOf(job.options);
  for (const jar of jars) {
    if (!existsSync(jar)) throw new HowdahError('NOT_FOUND', `The jar ${jar} does not exist.`);
  }
  server ??= startServer(className, job).catch((error) => {
    server = undefined;
    throw error;
  });
  return { className, jars, address: await server };
}

/** One request, on a connection of its own. Close it in a `finally`. */
export class Request {
  private constructor(
    private readonly channel: Channel<{ type: string } | JavaError, object>,
    private readonly className: string,
    private readonly signal?: AbortSignal,
  ) {
    signal?.addEventListener('abort', this.close);
  }

  static async open(
    { address, ...format }: JavaFormat,
    job: Job,
    header: object,
    blobs?: Uint8Array[],
  ): Promise<Request> {
    const channel = await Channel.connect<JavaError, object>(process.env.HOWDAH_FORMAT_SERVER ?? address).catch(
      (cause) => {
        throw new HowdahError('WORKER_LOST', `The JVM that runs ${format.className} has ended. Run the job again.`, {
          cause,
        });
      },
    );
    const settings = Object.entries(job.conf.toJSON()).map(([key, value]) => [
      key.replace(/^spark\.hadoop\./, ''),
      value,
    ]);
    // As in Spark's `hadoopRDD(format, conf)`, Hadoop's keys can stand among the options. No option has a dot.
    const keys = Object.entries(job.options).filter(([key]) => key.includes('.'));
    channel.write(
      { ...header, ...format, conf: { ...Object.fromEntries([...settings, ...keys]), ...job.options.conf } },
      blobs,
    );
    return new Request(channel, format.className, job.signal);
  }

  /** For a request that has a single answer. */
  static async ask<Answer>(format: JavaFormat, job: Job, header: object): Promise<Frame<Answer>> {
    const request = await Request.open(format, job, header);
    return request.read<Answer>().finally(request.close);
  }

  write(header: object, blobs?: Uint8Array[]): Promise<void> | undefined {
    return this.channel.write(header, blobs);
  }

  async read<Answer>(): Promise<Frame<Answer>> {
    const frame = await this.channel.read();
    this.signal?.throwIfAborted();
    if (!frame) throw new HowdahError('WORKER_LOST', `The JVM that runs ${this.className} has ended.`);
    if (!('classes' in frame && frame.type === 'error')) return frame as unknown as Frame<Answer>;
    const [, code = 'IO_FAILED', advice = ''] =
      CODES.find(([names]) => frame.classes.some((name) => names.test(name))) ?? [];
    const cause = new Error(frame.message);
    cause.stack = [frame.message, ...frame.stack].join('\n    at ');
    throw new HowdahError(code, `${this.className} failed: ${asSentence(frame.message)} ${advice}`.trim(), {
      cause,
    });
  }

  close = (): void => {
    this.signal?.removeEventListener('abort', this.close);
    this.channel.socket.destroy();
  };
}

/** Hadoop would read a path with no scheme from its own idea of the working folder. */
export function qualified(path: string, { conf }: IoContext): string {
  const isLocal = !/^[a-z][a-z\d+.-]*:/i.test(path) && (conf.get('fs.defaultFS') ?? 'file:').startsWith('file:');
  return isLocal ? `file:${resolve(path)}` : path;
}
