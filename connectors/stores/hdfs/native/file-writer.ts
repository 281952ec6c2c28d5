import { backOff } from '../../../base/async/backoff.js';
import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError } from '../../../base/errors.js';
import type { ByteSink } from '../../file-system.js';
import { MAPPING_ADVICE } from '../addresses.js';
import { isDisconnected, isRemote } from '../remote-error.js';
import { FILE_MODE, fewestCopies, masked, socketTimeoutOf } from '../settings.js';
import { CHECKSUM_TYPES } from './checksums.js';
import type { Datanodes } from './datanodes.js';
import type { Block, Datanode, ServerDefaults } from './messages.js';
import type { Namenode } from './namenode.js';
import { type BlockLayout, Pipeline, PipelineError } from './pipeline.js';
import type { Checksum } from './transfer-messages.js';

const FLAGS = { create: 1, replicate: 128 };
const PACKET_SIZE = 512 * 1024;
/** Half of the time after which another client may take a file over. */
const RENEWAL_MS = 30_000;

export interface CreateRequest {
  path: string;
  /** Whether to write plain copies where the folder asks for erasure coding, instead of giving up. */
  replicate: boolean;
}

/** Why a file has to be written in some other way. */
export type Obstacle = 'encrypted' | 'erasure-coded';

/** Creates a file that does not exist yet. The thread must stay responsive until the sink is ended. */
export async function createFile(
  datanodes: Datanodes,
  { path, replicate }: CreateRequest,
): Promise<ByteSink | Obstacle> {
  const { namenode } = datanodes;
  const { conf, clientName } = namenode;
  const layout = layoutOf(conf, await namenode.defaults());
  try {
    const { status } = await namenode.call('create', {
      src: path,
      clientName,
      masked: { mode: masked(FILE_MODE, conf) },
      unmasked: { mode: FILE_MODE },
      flags: FLAGS.create | (replicate ? FLAGS.replicate : 0),
      createParent: true,
      replication: layout.replication,
      blockSize: layout.blockSize,
    });
    const writer = new FileWriter(datanodes, { src: path, clientName, fileId: Number(status.fileId ?? 0) }, layout);
    if (!status.encryption && !status.codingPolicy) return writer;
    await writer.abort();
    return status.encryption ? 'encrypted' : 'erasure-coded';
  } catch (error) {
    // The namenode lets no client into an encryption zone that does not say it can encrypt.
    if (isRemote(error, 'UnknownCryptoProtocolVersionException')) return 'encrypted';
    throw error;
  }
}

function layoutOf(conf: Conf, defaults: ServerDefaults) {
  const named = conf.setting('dfs.checksum.type')?.trim().toUpperCase();
  const checksum: Checksum = {
    type: named ? CHECKSUM_TYPES.indexOf(named) : (defaults.checksumType ?? CHECKSUM_TYPES.indexOf('CRC32')),
    chunkSize: conf.setting('dfs.bytes-per-checksum') ?? defaults.bytesPerChecksum,
  };
  const blockSize = conf.setting('dfs.blocksize') ?? defaults.blockSize;
  const replication = conf.setting('dfs.replication') ?? defaults.replication;
  const invalid = (message: string) => new HowdahError('INVALID_ARGUMENT', message);
  if (checksum.type < 0) throw invalid(`dfs.checksum.type must be one of ${CHECKSUM_TYPES.join(', ')}.`);
  if (!blockSize || blockSize % checksum.chunkSize !== 0)
    throw invalid('dfs.blocksize must be a multiple of dfs.bytes-per-checksum.');
  if (!Number.isInteger(replication) || replication < 1)
    throw invalid('dfs.replication must be a whole number above 0.');
  return { checksum, blockSize, replication, fewestCopies: fewestCopies(replication, conf) };
}

class FileWriter implements ByteSink {
  readonly #namenode: Namenode;
  readonly #timers: NodeJS.Timeout[];
  #pipeline?: Pipeline;
  #previous?: Block;
  /** The start of a checksummed chunk, waiting for its end. */
  #partial: Uint8Array = Buffer.alloc(0);
  /** Steps run one after another, and the first failure fails all that follow. */
  #steps: Promise<void> = Promise.resolve();
  #aborted = false;

  constructor(
    private readonly datanodes: Datanodes,
    private readonly file: { src: string; clientName: string; fileId: number },
    private readonly layout: BlockLayout,
  ) {
    this.#namenode = datanodes.namenode;
    const { conf } = this.#namenode;
    const renewalMs = Math.min(RENEWAL_MS, (conf.setting('dfs.namenode.lease-hard-limit-sec') * 1000) / 4);
    // What fails in the background shows in the next write or in the close.
    const every = (ms: number, action: () => Promise<unknown>) =>
      setInterval(() => action().catch(() => {}), ms).unref();
    this.#timers = [
      every(renewalMs, () => this.#namenode.call('renewLease', file)),
      every(socketTimeoutOf(conf) / 4, () => this.#step(async () => this.#pipeline?.keepAlive())),
    ];
  }

  write(chunk: Uint8Array): Promise<void> {
    return this.#step(async () => {
      const data = this.#partial.length > 0 ? Buffer.concat([this.#partial, chunk]) : chunk;
      const whole = data.length - (data.length % this.layout.checksum.chunkSize);
      this.#partial = data.subarray(whole);
      await this.#send(data.subarray(0, whole));
    });
  }

  close(): Promise<void> {
    return this.#step(async () => {
      await this.#send(this.#partial);
      await this.#finishBlock();
      await this.#poll('The namenode did not confirm that the last block is stored', async () => {
        return (await this.#namenode.call('complete', { ...this.file, last: this.#previous })).result || undefined;
      });
    }).finally(() => this.#release());
  }

  async abort(): Promise<void> {
    this.#aborted = true;
    await this.#steps.catch(() => {});
    this.#release();
    // The path may be somebody else's by now.
    const { status } = await this.#namenode.call('getFileInfo', this.file);
    if (status && Number(status.fileId ?? 0) === this.file.fileId)
      await this.#namenode.call('delete', { ...this.file, recursive: false });
  }

  #step(action: () => Promise<void>): Promise<void> {
    this.#steps = this.#steps.then(() => {
      if (this.#aborted) throw new HowdahError('CANCELLED', 'The write was aborted.');
      return action();
    });
    return this.#steps;
  }

  #release(): void {
    this.#timers.forEach(clearInterval);
    this.#pipeline?.close();
  }

  async #send(data: Uint8Array): Promise<void> {
    const { blockSize, checksum } = this.layout;
    const packetSize = Math.ceil(PACKET_SIZE / checksum.chunkSize) * checksum.chunkSize;
    for (let at = 0; at < data.length; ) {
      this.#pipeline ??= await this.#startBlock();
      const piece = data.subarray(at, at + Math.min(packetSize, blockSize - this.#pipeline.size));
      await this.#pipeline.write(piece);
      at += piece.length;
      if (this.#pipeline.size === blockSize) await this.#finishBlock();
    }
  }

  async #finishBlock(): Promise<void> {
    if (this.#pipeline) this.#previous = await this.#pipeline.finish();
    this.#pipeline = undefined;
  }

  async #startBlock(): Promise<Pipeline> {
    const { datanodes } = this;
    const retries = this.#namenode.conf.setting('dfs.client.block.write.retries');
    let failure: PipelineError | undefined;
    for (let attempt = 0; attempt <= retries; attempt++) {
      const excluded = datanodes.recentlyFailed;
      const located = await this.#addBlock(excluded).catch((error) => {
        // With every datanode left out, the namenode has none to offer. They may have come back.
        if (excluded.length === 0 || !isRemote(error, 'IOException')) throw error;
        datanodes.forgetFailures();
        return this.#addBlock([]);
      });
      const pipeline = new Pipeline(datanodes, located, this.layout);
      try {
        await pipeline.open();
        return pipeline;
      } catch (error) {
        if (!(error instanceof PipelineError)) throw error;
        failure = error;
        datanodes.markFailed(error.node);
        await this.#namenode.call('abandonBlock', { ...this.file, block: located.block });
      }
    }
    const { code, message } = failure as PipelineError;
    throw new HowdahError(
      code,
      `No datanode took the block. ${message}${isDisconnected(failure) ? ` ${MAPPING_ADVICE}` : ''}`,
    );
  }

  #addBlock(excluded: Datanode[]) {
    return this.#poll('The namenode did not confirm that the previous block is stored', () =>
      this.#namenode.call('addBlock', { ...this.file, previous: this.#previous, excluded }).then(
        ({ located }) => located,
        (error) => (isRemote(error, 'NotReplicatedYetException') ? undefined : Promise.reject(error)),
      ),
    );
  }

  /** Asks until there is an answer. The namenode hears of a finished block from the datanodes, a moment after we do. */
  async #poll<T>(problem: string, ask: () => Promise<T | undefined>): Promise<T> {
    const timeoutMs = socketTimeoutOf(this.#namenode.conf);
    const deadline = performance.now() + timeoutMs;
    for (let attempt = 0; ; attempt++) {
      const answer = await ask();
      if (answer !== undefined) return answer;
      if (performance.now() > deadline) throw new HowdahError('IO_FAILED', `${problem} within ${timeoutMs / 1000} s.`);
      await backOff(attempt, 4, timeoutMs / 16);
    }
  }
}
