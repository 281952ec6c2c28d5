import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { HowdahError, inBackground } from '../../connectors/base/index.js';
import { Channel, LOOPBACK } from './channel.js';

const KEPT_OUTPUT = 16 * 1024;
const STOP_MS = 20_000;

/** A JVM that this process has started. It connects back, and ends itself when that connection closes. */
export class Jvm<Incoming, Outgoing> {
  /** Rejects if the JVM ends first. */
  readonly connected: Promise<Channel<Incoming, Outgoing>>;
  readonly #server = createServer();
  readonly #sockets = new Set<Socket>();
  readonly #holders = new Set<object>();
  #child?: ChildProcess;
  #exited?: Promise<unknown>;
  #output = '';

  /** The JVM starts at once, but keeps this process alive only while something holds it. */
  constructor(command: string, args: string[], env: NodeJS.ProcessEnv, onOutput: (text: string) => void = () => {}) {
    this.connected = inBackground(this.#start(command, args, env, onOutput));
  }

  async #start(command: string, args: string[], env: NodeJS.ProcessEnv, onOutput: (text: string) => void) {
    const secret = randomBytes(32).toString('hex');
    const server = this.#server.listen(0, LOOPBACK).unref();
    await once(server, 'listening');
    const { NODE_OPTIONS: _forThisProcess, ...inherited } = process.env;
    const child = spawn(command, args, {
      env: { ...inherited, ...env, HOWDAH_DRIVER: `${(server.address() as AddressInfo).port}:${secret}` },
      stdio: ['ignore', 'pipe', 'pipe'],
      // Ctrl-C must reach only this process, which still needs the JVM to cancel its jobs.
      detached: true,
    });
    this.#child = child;
    for (const stream of [child.stdout, child.stderr] as Socket[]) {
      stream.setEncoding('utf8').unref();
      stream.on('data', (text: string) => {
        this.#output = (this.#output + text).slice(-KEPT_OUTPUT);
        onOutput(text);
      });
    }
    this.#exited = once(child, 'exit').catch((error) => {
      this.#output += error.message;
    });
    this.#follow();
    try {
      return await new Promise<Channel<Incoming, Outgoing>>((resolve, reject) => {
        server.on('connection', async (socket) => {
          this.#sockets.add(socket.unref());
          const channel = new Channel<Incoming, Outgoing>(socket);
          const given = await channel.take(secret.length).catch(() => undefined);
          if (given && timingSafeEqual(given, Buffer.from(secret))) resolve(channel);
          else socket.destroy();
        });
        this.#exited?.then(async () => reject(await this.failure('did not start')));
      });
    } finally {
      server.close();
    }
  }

  async hold<T>(work: () => Promise<T>): Promise<T> {
    this.setHeld(work, true);
    try {
      return await work();
    } finally {
      this.setHeld(work, false);
    }
  }

  setHeld(holder: object, isHeld: boolean): void {
    if (isHeld) this.#holders.add(holder);
    else this.#holders.delete(holder);
    this.#follow();
  }

  #follow(): void {
    if (this.#holders.size > 0) this.#child?.ref();
    else this.#child?.unref();
  }

  /** What the JVM last wrote to its log. */
  get lastLine(): string {
    return (
      this.#output
        .trimEnd()
        .split('\n')
        .findLast((line) => !/^\s/.test(line)) ?? ''
    );
  }

  /** An error that quotes what the JVM last said. */
  async failure(what: string): Promise<HowdahError> {
    // Its last words may still be in the pipe.
    await new Promise((resolve) => setTimeout(resolve, 50));
    const lines = this.#output
      .split('\n')
      .filter((line) => line.trim() && !/^\s+(at |\.\.\. \d+ more)| INFO /.test(line));
    const advice = 'Set howdah.spark.verbose to see its whole log.';
    return new HowdahError('WORKER_LOST', [`Spark's JVM ${what}. ${advice}`, ...lines.slice(-8)].join('\n'));
  }

  stop(): Promise<void> {
    return this.hold(async () => {
      await this.connected.catch(() => {});
      for (const socket of this.#sockets) socket.destroy();
      const deadline = setTimeout(() => this.#child?.kill('SIGKILL'), STOP_MS);
      await this.#exited;
      clearTimeout(deadline);
    });
  }
}
