import { limitsOf } from '../../base/conf/limits.js';
import type { IoContext } from '../../base/io-context.js';
import { DataInput } from './data-input.js';
import { DataOutput } from './data-output.js';
import { howToRegister, javaName, writables } from './registry.js';
import type { Writable, WritableOptions } from './writable.js';

/** Works only for a whole key or value, because nothing else says where it ends. */
const raw: Writable<Buffer> = {
  read: (input) => input.readBytes(input.remaining),
  write: (value, output) => output.writeBytes(value),
};

/** The Writable for a whole key or value. A class that nobody registered is raw bytes, with a warning. */
export function resolveWritable(className: string, job: Pick<IoContext, 'warn'>): Writable {
  const writable = writables.find(javaName(className));
  if (writable) return writable;
  job.warn(`The Writable class ${className} is unknown, so its values are raw bytes. ${howToRegister(className)}`);
  return raw;
}

/** Converts single values of one class, named in full or as `Text`, from and to their bytes. */
export function writableCodec(className: string, job: Pick<IoContext, 'conf' | 'warn'>, options?: WritableOptions) {
  const writable = resolveWritable(className, job);
  const input = new DataInput(limitsOf(job.conf), options);
  const output = new DataOutput();
  return {
    decode(bytes: Buffer): unknown {
      // The caller may have filled the same Buffer again, so text decoded from it before must not be reused.
      return input.reset(bytes.subarray()).readExactly(writable, 0, bytes.length);
    },
    encode(value: unknown): Buffer {
      output.length = 0;
      writable.write(value, output);
      return output.take();
    },
  };
}
