import { HowdahError } from '../errors.js';
import { type Element, parseXml } from './xml.js';

/** Reads Hadoop's site files in order. A later property wins, unless an earlier one is marked final. */
export function readSiteFiles(files: { folder: string; name: string }[]): Map<string, string> {
  // Asked for here, so that a program with no site files never loads them.
  const fs = process.getBuiltinModule('node:fs');
  const { dirname, resolve } = process.getBuiltinModule('node:path');
  const values = new Map<string, string>();
  const final = new Set<string>();

  function read(file: string): string {
    try {
      const bytes = fs.readFileSync(file);
      const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
      const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
      return new TextDecoder(marked ?? declared).decode(bytes);
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      const kind = code === 'ENOENT' ? 'NOT_FOUND' : code === 'EACCES' ? 'ACCESS_DENIED' : 'IO_FAILED';
      throw new HowdahError(kind, `Cannot read the configuration file ${file} (${code}).`, { uri: file, cause });
    }
  }

  function beside(file: string, href: string): string {
    if (href.startsWith('file:')) return decodeURIComponent(new URL(href).pathname);
    if (!/^\w+:\/\//.test(href)) return resolve(dirname(file), href);
    throw new HowdahError('UNSUPPORTED', 'A configuration file can include only local files.', { uri: file });
  }

  /** `chain` is the file, and then those that included it. */
  function load(chain: string[]): void {
    const [file] = chain;
    if (chain.includes(file, 1)) throw new HowdahError('INVALID_ARGUMENT', `${file} includes itself.`, { uri: file });
    const document = parseXml(read(file), file, (href) => read(beside(file, href)));
    visit(document, chain);
  }

  function visit(parent: Element, chain: string[]): void {
    for (const child of parent.children) {
      if (child.name === 'property') define(child);
      else if (child.name === 'configuration') visit(child, chain);
      else if (child.name === 'include') {
        const file = beside(chain[0], child.attributes.get('href') ?? '');
        const fallback = child.children.find(({ name }) => name === 'fallback');
        if (fallback && !fs.existsSync(file)) visit(fallback, chain);
        else load([file, ...chain]);
      }
    }
  }

  function define({ children, attributes }: Element): void {
    const part = (tag: string) => children.findLast(({ name }) => name === tag)?.text ?? attributes.get(tag);
    const key = part('name')?.trim();
    const value = part('value');
    if (!key || final.has(key)) return;
    if (value) values.set(key, value);
    if (part('final')?.trim() === 'true') final.add(key);
  }

  for (const { folder, name } of files) {
    const file = resolve(folder, name);
    if (fs.existsSync(file)) load([file]);
  }
  return values;
}
