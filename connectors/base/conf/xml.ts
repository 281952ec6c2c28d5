import { HowdahError } from '../errors.js';

export interface Element {
  /** Without its namespace prefix. */
  name: string;
  attributes: Map<string, string>;
  children: Element[];
  text: string;
}

const PREDEFINED = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const MAX_DEPTH = 64;
const MAX_EXPANSION = 16 * 1024 * 1024;

/**
 * Parses as much of XML as configuration files use. `readEntity` gives the text of an entity that is declared as
 * `SYSTEM "file"`, which is how clusters included files before XInclude.
 */
export function parseXml(source: string, uri: string, readEntity: (file: string) => string): Element {
  const entities = new Map<string, () => string>();
  const document = element('');
  const open = [document];
  let expanded = 0;
  let line = () => 1;

  function invalid(reason: string): HowdahError {
    return new HowdahError('INVALID_ARGUMENT', `The configuration is not valid XML: ${reason}.`, { uri, line: line() });
  }

  function entity(name: string, depth: number): string {
    const text = entities.get(name)?.();
    if (text === undefined) throw invalid(`the entity &${name}; is not declared`);
    expanded += text.length + 16;
    if (depth > MAX_DEPTH || expanded > MAX_EXPANSION) throw invalid(`the entity &${name}; expands too far`);
    return text;
  }

  function character(name: string): string | undefined {
    if (Object.hasOwn(PREDEFINED, name)) return PREDEFINED[name as keyof typeof PREDEFINED];
    if (!/^#(\d+|x[\da-fA-F]+)$/.test(name)) return undefined;
    const code = Number(`0${name.slice(1)}`);
    if (code > 0x10ffff) throw invalid(`&${name}; is not a character`);
    return String.fromCodePoint(code);
  }

  function attribute(text: string, depth: number): string {
    return text.replace(/&([^\s;&]+);/g, (_, name) => character(name) ?? attribute(entity(name, depth), depth + 1));
  }

  function declare(subset: string): void {
    const declarations = /<!--[\s\S]*?-->|<!ENTITY\s+(\S+)\s+(SYSTEM\s+)?(?:"([^"]*)"|'([^']*)')/g;
    for (const [, name, system, double, single] of subset.matchAll(declarations)) {
      if (name) entities.set(name, () => (system ? readEntity(double ?? single) : (double ?? single)));
    }
  }

  function scan(raw: string, depth: number): void {
    const text = raw.replace(/\r\n?/g, '\n');
    let at = 0;
    if (depth === 0) line = () => text.slice(0, at).split('\n').length;
    function match(pattern: RegExp): RegExpExecArray | null {
      pattern.lastIndex = at;
      const found = pattern.exec(text);
      if (found) at = pattern.lastIndex;
      return found;
    }

    while (at < text.length) {
      const parent = open[open.length - 1];
      if (match(/<!--[\s\S]*?-->|<\?[\s\S]*?\?>/y)) continue;
      const content = match(/([^<&]+)|<!\[CDATA\[([\s\S]*?)\]\]>|&([^\s;&<]+);/y);
      if (content) {
        const plain = content[1] ?? content[2] ?? character(content[3]);
        if (plain === undefined) scan(entity(content[3], depth), depth + 1);
        else parent.text += plain;
        continue;
      }
      const doctype = match(/<!DOCTYPE[^[>]*(?:\[([\s\S]*?)\]\s*)?>/y);
      if (doctype) {
        declare(doctype[1] ?? '');
        continue;
      }
      const tag = match(/<(\/?)(?:[\w.-]+:)?([\w.-]+)((?:\s+[\w.:-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*(\/?)>/y);
      if (!tag) throw invalid(text[at] === '&' ? 'write & as &amp;' : 'a tag or comment is malformed');
      const [, closing, name, attributes, empty] = tag;
      if (closing) {
        if (name !== open.pop()?.name) throw invalid(`</${name}> does not close <${parent.name}>`);
        continue;
      }
      const child = element(name);
      for (const [, key, double, single] of attributes.matchAll(/([\w.:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)) {
        child.attributes.set(key, attribute(double ?? single, depth));
      }
      parent.children.push(child);
      if (!empty && open.push(child) > MAX_DEPTH) throw invalid('it is nested too deeply');
    }
  }

  scan(source, 0);
  if (open.length > 1) throw invalid(`<${open[open.length - 1].name}> is not closed`);
  if (document.text.trim()) throw invalid('there is text outside the root element');
  return document;
}

function element(name: string): Element {
  return { name, attributes: new Map(), children: [], text: '' };
}
