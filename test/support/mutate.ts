import { seededRandom } from '../../connectors/base/random.js';

/** Mutants of each sample. `HOWDAH_MUTANTS` sets it for a long run, and `HOWDAH_SEED` picks other mutants. */
export const mutantCount = (quick = 200) => Number(process.env.HOWDAH_MUTANTS ?? quick);

/** Values that break lengths and counts, as fixed-width and as variable-length integers. */
const EXTREMES = ['00', '7f', '80', 'ff', '00000000', '7fffffff', 'ffffff7f', '80000000', 'ffffffff', '0fffffff']
  .concat('ffffffff07', 'feffffff0f', 'ffffffffffffffff7f', '8c7fffffff')
  .map((hex) => Buffer.from(hex, 'hex'));

const MAX_GROWTH = 300 * 1024 * 1024;

/** Damaged copies of `sample`: the same ones in every run. */
function* mutants(sample: Uint8Array, count = mutantCount()) {
  for (let index = 0; index < count; index++) {
    const random = seededRandom(Number(process.env.HOWDAH_SEED ?? 1), index);
    const below = (bound: number) => Math.floor(random() * bound);
    let bytes = Buffer.from(sample);
    const changes: string[] = [];
    for (let left = random() < 0.7 ? 1 : 2 + below(3); left > 0 && bytes.length > 0; left--) {
      // Headers and footers are small and hold most of the structure, so they get half of the damage.
      const edge = below(Math.min(64, bytes.length));
      const at = [edge, bytes.length - 1 - edge][below(4)] ?? below(bytes.length);
      const end = at + 1 + below(16);
      const splice = (...middle: Buffer[]) => Buffer.concat([bytes.subarray(0, at), ...middle, bytes.subarray(end)]);
      const kinds = Object.entries({
        flip: () => bytes.fill(bytes[at] ^ (1 << below(8)), at, at + 1),
        replace: () => bytes.fill(below(256), at, at + 1),
        extreme: () => {
          EXTREMES[below(EXTREMES.length)].copy(bytes, at);
          return bytes;
        },
        cut: () => bytes.subarray(0, at),
        remove: () => splice(),
        repeat: () => splice(bytes.subarray(at, end), bytes.subarray(at, end)),
      });
      const [kind, change] = kinds[below(kinds.length)];
      bytes = change();
      changes.push(`${kind} at ${at}`);
    }
    yield { bytes, label: `mutant ${index} (${changes.join(', ')})` };
  }
}

/**
 * Gives `read` each mutant of `sample`. It must return or throw a HowdahError on purpose, in time and without a huge allocation;
 * anything else, such as a failed `expect` inside it, fails the test and names the mutant. Resolves to the tally.
 */
export async function survivesMutation(
  sample: Uint8Array,
  read: (mutant: Buffer) => unknown,
  { count = mutantCount(), timeoutMs = 20_000 } = {},
) {
  const tally = { read: 0, refused: 0 };
  for (const { bytes, label } of mutants(sample, count)) {
    const peakBefore = process.resourceUsage().maxRSS * 1024;
    let timer: NodeJS.Timeout | undefined;
    const hang = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer in ${timeoutMs} ms`)), timeoutMs);
    });
    try {
      await Promise.race([read(bytes), hang]);
      tally.read++;
    } catch (error) {
      // By name, as the bundle and the source each have their own class.
      if (error?.name !== 'HowdahError' || error.code === 'READER_BUG')
        throw new Error(`${label}: ${error?.message}`, { cause: error });
      tally.refused++;
    } finally {
      clearTimeout(timer);
    }
    const growth = process.resourceUsage().maxRSS * 1024 - peakBefore;
    if (growth > MAX_GROWTH) throw new Error(`${label} took ${growth} more bytes of memory`);
  }
  return tally;
}
