// Loops that rebuild records from columns. One around a single literal, for each shape, lets V8 allocate them inline.

import { Memo, propertySource } from '../../connectors/base/index.js';

type Assembler = (count: number, ...columns: ArrayLike<unknown>[]) => unknown[];

const assemblers = new Memo<string, Assembler>(1000);

/** For arrays of a width, or objects with these fields. `types` keeps apart loops that read different kinds of column. */
export function containerAssembler(shape: number | string[], types: string): Assembler {
  const width = typeof shape === 'number' ? shape : shape.length;
  return assembler(types + JSON.stringify(shape), width, () => {
    if (typeof shape === 'number') return `/* ${types} */ [${times(width, (i) => `c${i}[i]`)}]`;

    return `/* ${types} */ {${shape.map((name, i) => `${propertySource(name)}: c${i}[i]`)}}`;
  });
}

/** For arrays whose items follow one another in one column. */
export function vectorAssembler(width: number): Assembler {
  return assembler(`vector ${width}`, 1, () => `[${times(width, (item) => `c0[i * ${width} + ${item}]`)}]`);
}

function assembler(key: string, columns: number, literal: () => string): Assembler {
  return assemblers.get(key, () => {
    const body = `const out = new Array(n); for (let i = 0; i < n; i++) out[i] = ${literal()}; return out;`;
    return new Function('n', ...times(columns, (i) => `c${i}`), body) as Assembler;
  });
}

function times(count: number, text: (index: number) => string): string[] {
  return Array.from({ length: count }, (_, index) => text(index));
}
