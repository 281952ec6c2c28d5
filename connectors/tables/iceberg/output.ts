import type { Change, Intent, PartitionField, Transform } from '../lake/contract.js';
import type { LakeJob } from '../lake/intent.js';
import { LakeOutputFormat } from '../lake/lake-output-format.js';
import { commitChange } from './commit.js';
import { draftOf, type IcebergDraft, type TransformKey } from './draft.js';
import { IcebergInputFormat } from './input.js';
import { catalogOf } from './open-catalog.js';
import type { IcebergWriteOptions } from './options.js';
import { type IcebergFile, IcebergSnapshot } from './snapshot.js';
import { chooseSnapshot } from './time-travel.js';
import { transformOf } from './transforms.js';

type Job = LakeJob<IcebergWriteOptions>;

const catalogFor = (job: Job) => catalogOf(job.path, job.options.catalog, job);

export class IcebergOutputFormat extends LakeOutputFormat<IcebergWriteOptions> {
  protected readonly name = 'iceberg';
  protected readonly input = new IcebergInputFormat();

  async load(job: Job): Promise<IcebergSnapshot | undefined> {
    const state = await (await catalogFor(job)).load('write');
    if (!state) return undefined;
    const { entry, schema } = chooseSnapshot(state, {});
    return new IcebergSnapshot(state, entry, schema, job, true);
  }

  async draft(job: Job, base: IcebergSnapshot | undefined, intent: Intent): Promise<IcebergDraft> {
    return draftOf(job, await catalogFor(job), base, intent);
  }

  async tryCommit(
    job: Job,
    base: IcebergSnapshot | undefined,
    draft: IcebergDraft,
    change: Change<IcebergFile>,
  ): Promise<boolean> {
    return commitChange(await catalogFor(job), base, draft.metadata, change, job);
  }

  protected override transformOf(field: PartitionField): Transform | undefined {
    const [name, type] = JSON.parse(field.transform as string) as TransformKey;
    return name === 'identity' ? undefined : transformOf(name, type)?.apply;
  }
}
