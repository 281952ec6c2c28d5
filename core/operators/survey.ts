import type { Batches } from '../records/batches.js';
import type { Call } from '../task/operator.js';

/** Gives the type that a partition needs, as text: that of its records, or the one that its reader asks for. */
export async function* survey({ ofRecords }: { ofRecords: boolean }, { inputs, task }: Call): Batches {
  const { surveyOf } = await import('../../connectors/datasets/conversion/index.js');
  yield await surveyOf(inputs[0], ofRecords, task.conf);
}
