import { ioContext, loadFormat, outputFormats } from 'howdah/connectors';

/** Writes one file as the tasks of a large job do, with a piece for each batch. False if the format will not. */
export async function writeInPieces(format: string, path: string, batches: unknown[][], options = {}) {
  const output = await loadFormat(outputFormats, format);
  const job = { ...ioContext(), path, options: { ...options, singleFile: true }, jobId: crypto.randomUUID() };
  const state = await output.setUp(job, { partitions: batches.length, inputs: [], sample: async () => batches.flat() });
  const pieces = output.pieces(job, state);
  if (!pieces) {
    await output.abort(job, state);
    return false;
  }
  async function* encoded() {
    for (const [index, batch] of batches.entries()) {
      const bytes = [];
      const writer = await pieces.open({ write: async (chunk) => bytes.push(chunk), close: async () => {} }, index);
      await writer.write(batch);
      yield { receipt: await writer.close(), bytes };
    }
  }
  await output.commit(job, [await pieces.join(encoded())], state);
  return true;
}
