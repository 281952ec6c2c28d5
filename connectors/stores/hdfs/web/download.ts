import { HowdahError } from '../../../base/errors.js';
import { Exchange, type Target } from '../../../net/http.js';
import { malformed } from '../../../net/protobuf.js';
import type { ReadRange } from '../../file-system.js';
import { checkReadable, endOfRead, versionOf } from '../protocol.js';
import type { Transfer } from './datanode-retries.js';
import { refusal } from './web-namenode.js';

/** The namenode refuses to open a file beyond the size that it knows, even one that is open and longer. */
const lastStart = (listedSize: number) => Math.max(0, listedSize - 1);

/** Waits for a download to start. Where the source is a gateway's own reply, it has started already. */
async function headersOf(exchange: Exchange, source: Target | Exchange) {
  const { status, headers } = await exchange.end();
  if (!(source instanceof Exchange) && status !== 200) throw refusal(await exchange.reply(), source);
  return headers;
}

/** Streams a range of a file, and after a broken connection goes on from the last byte. */
export async function* download(
  path: string,
  range: ReadRange,
  { http, retries, stat }: Transfer,
  visibleSize: (listedSize: number) => Promise<number>,
): AsyncGenerator<Buffer> {
  const file = await stat();
  checkReadable(file, range.version);
  const checkUnchanged = async () => checkReadable(await stat(), versionOf(file));
  const start = range.start ?? 0;
  const end = await endOfRead(range, file, () => visibleSize(file.size));

  for (let offset = start; offset < end; ) {
    let at = Math.min(offset, lastStart(file.size));
    const source = await retries.locate('GET', path, { op: 'OPEN', offset: at, length: end - at });
    const exchange = source instanceof Exchange ? source : http.start('GET', source);
    let checking = false;
    try {
      const headers = await headersOf(exchange, source);
      // OPEN takes no version. The file is open now, so if it is still the same, these are its bytes.
      checking = true;
      await checkUnchanged();
      checking = false;
      if (Number(headers['content-length'] ?? end - at) !== end - at) throw malformed('it is not as long as the range');
      for await (const chunk of exchange.body()) {
        if (chunk.length > end - at) throw malformed('it is longer than the range');
        const wanted = chunk.subarray(offset - at);
        at += chunk.length;
        if (wanted.length === 0) continue;
        offset = at;
        retries.progressed();
        yield wanted;
      }
      if (offset < end) throw new HowdahError('CONNECTION_FAILED', `The download stopped at byte ${offset}.`);
    } catch (error) {
      if (checking) throw error;
      await retries.after(error);
    } finally {
      exchange.cancel();
    }
  }
  // The datanode looks up later blocks by path, as it goes.
  if (end - start > file.blockSize) await checkUnchanged();
}

/** The length of a file that may be open, as a download to its end shows it. */
export async function measure(path: string, listedSize: number, { http, retries }: Transfer): Promise<number> {
  for (const offset = lastStart(listedSize); ; ) {
    const source = await retries.locate('GET', path, { op: 'OPEN', offset });
    const exchange = source instanceof Exchange ? source : http.start('GET', source);
    try {
      const headers = await headersOf(exchange, source);
      let length = Number(headers['content-length'] ?? 0);
      if (!headers['content-length']) for await (const chunk of exchange.body()) length += chunk.length;
      return Math.max(listedSize, offset + length);
    } catch (error) {
      await retries.after(error);
    } finally {
      exchange.cancel();
    }
  }
}
