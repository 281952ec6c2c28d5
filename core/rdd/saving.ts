import { checkOptions } from '../../connectors/datasets/index.js';
import type * as io from '../../connectors/index.js';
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
  format: string | io.OutputFormat,
  options: object = {},
): Promise<void> {
  if (name.endsWith('File') && (typeof path !== 'string' || path === '')) throw invalid(name, 'a path', path);
  if (typeof options !== 'object' || options === null)
    throw invalid(name, "options such as { codec: 'gzip' }", options);
  checkOptions(name, format, 'write', options, rdd.driver.warn);
  return act(rdd, name, (request) =>
    save(rdd.driver, request, { format: orJavaOutput(format), path: path ?? '', options }),
  );
}
