import { HowdahError, located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { parseAddress } from '../../net/address.js';
import type { Address } from '../../net/socket.js';
import { parseTableUri } from '../table-uri.js';
import { type Answer, Channel } from './channel.js';
import type { Method } from './messages.js';
import type { HBaseOptions } from './options.js';

type TableJob = IoContext & { path: string | string[]; options: HBaseOptions };

const IDLE_MS = 10_000;

/** This thread's connections that have no call in flight. They do not keep the process alive. */
const idle = new Set<{ key: string; channel: Channel; timer: NodeJS.Timeout }>();

/** One job's or task's way to the servers of a table. It holds nothing that has to be closed. */
export class Cluster {
  readonly job: TableJob;
  /** As `hbase:meta` spells it. */
  readonly table: string;
  readonly uri: string;
  /** Empty where ZooKeeper is to be asked. */
  readonly masters: Address[];
  readonly retryLimit: number;
  hasAnswered = false;
  readonly #settings: string;

  constructor(job: TableJob) {
    const { conf } = job;
    const { hosts, names } = parseTableUri(job.path, 'hbase://master:port/table');
    const [table = job.options.table] = names;
    if (typeof table !== 'string' || !/^([\p{L}\p{N}_]+:)?[\p{L}\p{N}_.-]+$/u.test(table)) {
      throw new HowdahError(
        'INVALID_ARGUMENT',
        `'${table}' is not the name of an HBase table, such as logs or web:logs.`,
      );
    }
    const masters = hosts.length > 0 ? hosts : conf.setting('hbase.masters');
    this.job = job;
    this.table = table.replace(/^default:/, '');
    this.uri = `hbase://${masters}/${table}`;
    this.masters = masters.map((master) => parseAddress(master, conf.setting('hbase.master.port')));
    this.retryLimit = conf.setting('hbase.client.retries.number');
    this.#settings = JSON.stringify(conf);
  }

  /** Makes one call, once. */
  async call<Request, Reply>(
    server: Address,
    method: Method<Request, Reply>,
    request: Request,
    cells?: Buffer,
  ): Promise<Answer<Reply>> {
    const key = `${server.host} ${server.port} ${method.service} ${this.#settings}`;
    const channel = takeIdle(key) ?? (await Channel.open(server, method.service, this.job.conf));
    try {
      const answer = await channel.call(method, request, cells);
      this.hasAnswered = true;
      keepIdle(key, channel);
      return answer;
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  /** Names the table in an error that is about to leave the format. */
  readonly rethrow = (error: unknown): never => {
    throw error instanceof HowdahError ? located(error, { uri: this.uri }) : error;
  };
}

function takeIdle(key: string): Channel | undefined {
  for (const entry of idle) {
    if (entry.key !== key || entry.channel.closed) continue;
    idle.delete(entry);
    clearTimeout(entry.timer);
    return entry.channel;
  }
}

function keepIdle(key: string, channel: Channel): void {
  const timer = setTimeout(() => {
    idle.delete(entry);
    channel.close();
  }, IDLE_MS).unref();
  const entry = { key, channel, timer };
  idle.add(entry);
}
