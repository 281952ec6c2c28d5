import { textOfType } from '../../schema/serialize.js';
import type { RecordPlan } from '../row-batches.js';
import type { Draft } from './contract.js';

/** What tasks know of a draft. Types are text. */
interface Layout {
  dataFolder: string;
  type: string;
  fileType: string;
  partitioning: { name: string; source: string[]; type: string; transform?: string }[];
  storesPartitionColumns: boolean;
}

/** The state of a save that travels to its tasks. */
export interface LakePlan extends Layout, RecordPlan {}

export function layoutOf({ dataFolder, type, fileType, partitioning, storesPartitionColumns }: Draft): Layout {
  return {
    dataFolder,
    type: textOfType(type),
    fileType: textOfType(fileType),
    partitioning: partitioning.map((field) => ({ ...field, type: textOfType(field.type) })),
    storesPartitionColumns,
  };
}
