// Hadoop's own InputFormats and OutputFormats, by class name. This file loads at start-up; the rest waits until needed.

import type { Settings } from '../../connectors/base/index.js';
import {
  type InputFormat,
  inputFormats,
  type OutputFormat,
  outputFormats,
  type ReadJob,
  type SaveSource,
  type TaskAttempt,
  type WritableOptions,
  type WriteJob,
} from '../../connectors/index.js';
import type { Pair } from '../records/pair.js';
import type { JavaSplit } from './input.js';
import type { JavaSave } from './output.js';

/** The options of a format that is named by its Java class. */
export interface JavaFormatOptions extends WritableOptions {
  /** Local jars with the class and what it needs beyond Spark's own. */
  jars?: string[];
  /** The job conf, over the context's. */
  conf?: Settings;
  /** For a save: the Writable classes. They are inferred from a sample by default. */
  keyClass?: string;
  valueClass?: string;
}

export class JavaInputFormat implements InputFormat<Pair, JavaFormatOptions, JavaSplit> {
  constructor(readonly className: string) {}

  async getSplits(job: ReadJob<JavaFormatOptions>) {
    return (await import('./input.js')).getSplits(this.className, job);
  }

  async *read(split: JavaSplit, job: ReadJob<JavaFormatOptions>) {
    yield* (await import('./input.js')).read(split, job);
  }
}

type SaveJob = WriteJob<JavaFormatOptions>;
const output = () => import('./output.js');

export class JavaOutputFormat implements OutputFormat<Pair, JavaFormatOptions, JavaSave, number> {
  constructor(readonly className: string) {}

  async setUp(job: SaveJob, source: SaveSource<Pair>) {
    return (await output()).setUp(this.className, job, source);
  }

  async open(job: SaveJob, task: TaskAttempt, save: JavaSave) {
    return (await output()).open(job, task, save);
  }

  async commit(job: SaveJob, attempts: number[], save: JavaSave) {
    return (await output()).finish({ type: 'commit', attempts }, job, save);
  }

  async abort(job: SaveJob, save: JavaSave) {
    return (await output()).finish({ type: 'abort' }, job, save);
  }
}

const CLASS_NAME = /^[a-z_$][\w$]*(\.[a-z_$][\w$]*)+$/i;

/** A name with dots that no registered format has is taken for a Java class. */
export function orJavaInput(format: string | InputFormat): string | InputFormat {
  const isClass = typeof format === 'string' && CLASS_NAME.test(format) && !inputFormats.find(format);
  return isClass ? new JavaInputFormat(format) : format;
}

export function orJavaOutput(format: string | OutputFormat): string | OutputFormat {
  const isClass = typeof format === 'string' && CLASS_NAME.test(format) && !outputFormats.find(format);
  return isClass ? new JavaOutputFormat(format) : format;
}
