import { utf8 } from '../../base/text/encodings.js';
import type { LineDecoder } from '../../containers/text/line-decoder.js';
import { runsOfEachChunk, type TextJob } from '../../containers/text/lines.js';
import type { InputFile } from '../../stores/input-file.js';
import type { RecordParser } from './records.js';
import type { ShapeParser } from './shape.js';

/** Columns are worth their cost from about 250 lines on, so a batch has one run for each so many bytes of a line. */
const BYTES_PER_RUN = 256;

/** The records of JSON Lines. It keeps a shape for as long as most lines have it, and tries ever less often for one. */
export async function* recordsOfLines(file: InputFile, job: TextJob, parser: RecordParser): AsyncGenerator<unknown[]> {
  let decoder!: LineDecoder;
  let shape: ShapeParser | undefined;
  let [runsAtOnce, unshaped, patience] = [1, 0, 500];
  for await (const runs of runsOfEachChunk(file, job, (made) => (decoder = made))) {
    while (runs.length > 0) {
      const some = runs.splice(0, shape ? runsAtOnce : 1);
      const records = shape?.parse(some);
      if (!records || (shape && shape.misses * 2 > records.length && records.length > 1)) shape = undefined;
      if (records) {
        if (records.length > 0) yield records;
        continue;
      }
      for (const run of some) {
        const batch = decoder.decode(run);
        yield* parser.ofLines(batch);
        unshaped += batch.lines.length;
        if (unshaped < patience || decoder.encoding !== utf8) continue;
        const line = batch.lines.findLast((each) => each !== '') ?? '';
        shape = (await import('./shape.js')).ShapeParser.like(line, parser.reading);
        runsAtOnce = Math.ceil(line.length / BYTES_PER_RUN) || 1;
        [unshaped, patience] = [0, patience * 2];
      }
    }
  }
}
