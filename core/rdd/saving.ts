import { checkOptions } from '../../connectors/datasets/index.js';
import { codecs, type OutputFormat } from '../../connectors/index.js';
import { save } from '../driver/save.js';
import { orJavaOutput } from '../java-formats/index.js';
import { invalid } from './arguments.js';
import { act } from './primitives.js';
import type { RDD } from './rdd.js';

/** Every `saveAs…` and `saveTo…` method. `name` is the method's, and `path` is absent for a table. */
export async function saveTo(
  rdd: RDD<unknown>,
  name: string,
  path: string | undefined,
  format: string | OutputFormat,
  given: object | string = {},
): Promise<void> {
  if (name.endsWith('File') && (typeof path !== 'string' || path === '')) throw invalid(name, 'a path', path);
  if (typeof given !== 'string' && (typeof given !== 'object' || given === null))
    throw invalid(name, "options such as { codec: 'gzip' }", given);
  const options = withCodecName(typeof given === 'string' ? { codec: given } : given);
  checkOptions(name, format, 'write', options, rdd.driver.warn);
  return act(rdd, name, (request) =>
    save(rdd.driver, request, { format: orJavaOutput(format), path: path ?? '', options }),
  );
}

/** Spark names a codec by its Hadoop class. DeflateCodec is Hadoop's alias of DefaultCodec. */
function withCodecName(options: { codec?: unknown }): object {
  if (typeof options.codec !== 'string') return options;
  const className = options.codec.replace(/\.DeflateCodec$/, '.DefaultCodec');
  const [name] = codecs.entries().find(([, { hadoopClass }]) => hadoopClass === className) ?? [];
  return name ? { ...options, codec: name } : options;
}
