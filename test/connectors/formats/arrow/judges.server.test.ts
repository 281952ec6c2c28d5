import { readdirSync, readFileSync } from 'node:fs';
import { Context } from 'howdah';
import { describe, expect, test } from 'vitest';
import { judgePython } from '../../../judge/index.js';
import { lacks } from '../../../services/index.js';
import { survivesMutation } from '../../../support/mutate.js';
import { root, succeed } from '../../../support/programs.js';
import { readAll, readContent } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';

const judge = async (command, folder) =>
  (await succeed(folder, [judgePython(), `${root}test/judge/arrow.py`, command, folder])).stdout;

async function written() {
  const folder = scratch();
  await judge('write', folder);
  return { folder, names: readdirSync(folder).flatMap((name) => /^(.*)\.arrow$/.exec(name)?.[1] ?? []) };
}

describe.skipIf(lacks('spark'))('Arrow', () => {
  test('from pyarrow and Polars is read as the same values in Parquet are', async () => {
    const { folder, names } = await written();
    expect(names).toHaveLength(7);
    for (const name of names) {
      const expected = await readAll('parquet', `${folder}/${name}.parquet`);
      expect(await readAll('arrow', `${folder}/${name}.arrow`), name).toEqual(expected);
      expect(await readAll('arrow', `${folder}/${name}.arrow`, { splitSize: 3000 }), name).toEqual(expected);
    }
    expect(await readAll('arrow', `${folder}/union.feather`)).toEqual([{ u: 5n }, { u: 'x' }, { u: null }]);
  });

  test('that we write is valid for pyarrow and Polars, with the same types and values', async () => {
    const { folder } = await written();
    const sc = new Context({ master: 'local', progress: false });
    await sc.convert(`${folder}/kept.arrow`, `${folder}/copy.arrow`);
    await sc.convert(`${folder}/kept.arrow`, `${folder}/copy.arrows`, { codec: 'zstd' });
    const schema = await sc.schemaOf(`${folder}/kept.arrow`);
    await sc
      .arrowFile(`${folder}/kept.arrow`)
      .saveAsArrowFile(`${folder}/copy-of-records.arrow`, { schema, singleFile: true });
    await sc.convert(`${folder}/union.feather`, `${folder}/union.out.arrow`);
    await sc.convert(`${folder}/polars.arrow`, `${folder}/polars.out.arrow`);
    await sc.stop();
    expect(JSON.parse(await judge('same', folder))).toEqual({
      'copy.arrow': [],
      'copy.arrows': [],
      'copy-of-records.arrow': [],
      union: [5, 'x', null],
      polars: true,
    });
  });

  test('survives damage in every layout that pyarrow writes', async () => {
    const { folder } = await written();
    for (const name of ['other.arrow', 'other-stream.arrow', 'kept-lz4.arrow', 'deltas.arrow', 'union.feather']) {
      const { refused } = await survivesMutation(readFileSync(`${folder}/${name}`), (mutant) =>
        readContent('arrow', mutant),
      );
      expect(refused).toBeGreaterThan(0);
    }
  });
});
