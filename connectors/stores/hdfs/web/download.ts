import { HowdahError } from '../../../base/errors.js';
import { Exchange } from '../../../net/http.js';
import { malformed } from '../../../net/protobuf.js';
import type { ReadRange } from '../../file-system.js';
import { checkReadable, versionOf } from '../protocol.js';
import type { Transfer } from './datanode-retries.js';
import { refusal } from './web-namenode.js';

/** Streams a range of a file, and after a broken connection goes on from the last byte. */
export async function* download(
  path: string,
  range: ReadRange,
  { http, retries, stat }: Transfer,
): AsyncGenerator<Buffer> {
  const file = await stat();
  checkReadable(file, range.version);
  const checkUnchanged = async () => checkReadable(await stat(), versionOf(file));
  const start = range.start ?? 0;
  const end = Math.min(range.end ?? file.size, file.size);

  for (let offset = start; offset < end; ) {
    const source = await retries.locate('GET', path, { op: 'OPEN', offset, length: end - offset });
    const exchange = source instanceof Exchange ? source : http.start('GET', source);
    let checking = false;
    try {
      const { status, headers } = await exchange.end();
      if (!(source instanceof Exchange) && status !== 200) throw refusal(await exchange.reply(), source);
      // OPEN takes no version. The file is open now, so if it is still the same, these are its bytes.
      checking = true;
      await checkUnchanged();
      checking = false;
      if (Number(headers['content-length'] ?? end - offset) !== end - offset)
        throw malformed('it is not as long as the range');
      for await (const chunk of exchange.body()) {
        if (chunk.length > end - offset) throw malformed('it is longer than the range');
        offset += chunk.length;
        retries.progressed();
        yield chunk;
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
