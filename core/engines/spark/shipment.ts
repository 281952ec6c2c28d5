// Gathers the files that executors need. Each keeps its absolute path below a root there, links included, so that
// imports resolve as they do here. Shipments.java unpacks them.

import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { HowdahError, messageOf } from '../../../connectors/base/index.js';
import type { Payload } from '../../closures/payload.js';
import { packageIn, specifiersIn } from '../../closures/scripts.js';

const DIST = dirname(fileURLToPath(import.meta.url));
const HOWDAH = dirname(DIST);
/** Of Howdah's dependencies, those that no task loads, and tsx, which goes along only with TypeScript. */
const DRIVER_ONLY = ['@types/node', 'acorn', 'eslint-scope', 'tsx'];
const NEVER_LOADED = /\.(d\.[cm]?ts|map|md)$/;
const CODE = /\.[cm]?[jt]sx?$/;
const ENDINGS = ['', '.ts', '.tsx', '.js', '.json', '/index.ts', '/index.js'];

export class Shipment {
  readonly #seen = new Set<string>();
  readonly #packages = new Set<string>();
  /** Paths, each with its target if it is a link. */
  #waiting: [path: string, target?: string][] = [];

  /** Starts with Howdah itself, and with these files and folders. */
  constructor(paths: string[]) {
    for (const path of paths.map((each) => resolve(each))) {
      if (!existsSync(path)) throw new HowdahError('NOT_FOUND', `${path}, in howdah.executor.files, does not exist.`);
      if (isFile(path)) this.#add(this.#reach(path));
      else this.#addFolder(this.#reach(path), () => true);
    }
    this.#addPackage(HOWDAH);
  }

  /** Adds the modules that a payload imports, and all that those import in turn. */
  addImportsOf({ modules, nodes, code }: Payload): void {
    for (const { url } of modules) if (url.startsWith('file:')) this.#addModule(fileURLToPath(url));
    for (const node of nodes) {
      if (node.kind !== 'function') continue;
      for (const slot of [...node.captured, ...node.globals.map(([, value]) => value)]) {
        const loader = Array.isArray(slot) ? nodes[slot[0]] : undefined;
        if (loader?.kind === 'loader') this.#addMentioned(code[node.code].text, fileURLToPath(loader.url));
      }
    }
  }

  addFile(path: string): void {
    if (isFile(path)) this.#add(path);
  }

  /** Writes what has been added since the last time. False if that is nothing. */
  writeTo(file: string): boolean {
    if (this.#waiting.length === 0) return false;
    const output = openSync(file, 'wx', 0o600);
    try {
      for (const [path, target] of this.#waiting) {
        const kind = target ? 'l' : statSync(path).mode & 0o100 ? 'x' : 'f';
        const [name, content] = [Buffer.from(path), target ? Buffer.from(target) : readFileSync(path)];
        const [head, size] = [Buffer.alloc(5, kind), Buffer.alloc(4)];
        head.writeUInt32BE(name.length, 1);
        size.writeUInt32BE(content.length);
        writeFileSync(output, Buffer.concat([head, name, size, content]));
      }
    } catch (cause) {
      throw new HowdahError('IO_FAILED', `The files for the executors cannot be packed: ${messageOf(cause)}`, {
        cause,
      });
    } finally {
      closeSync(output);
    }
    this.#waiting = [];
    return true;
  }

  #add(path: string, target?: string): boolean {
    if (this.#seen.has(path)) return false;
    this.#seen.add(path);
    this.#waiting.push([path, target]);
    return true;
  }

  /** The real path, with a link to it shipped if that is another. */
  #reach(path: string): string {
    const real = realpathSync(path);
    if (real !== path) this.#add(path, real);
    return real;
  }

  #addFolder(folder: string, wants: (name: string) => boolean): void {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (!wants(entry.name)) continue;
      if (entry.isDirectory()) this.#addFolder(path, wants);
      else if (entry.isFile() || isFile(path)) this.#add(path);
    }
  }

  #addModule(file: string): void {
    const folder = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0];
    if (folder) this.#addPackage(folder);
    if (folder || !isFile(file) || !this.#add(file) || !CODE.test(file)) return;
    for (const name of ['package.json', 'tsconfig.json']) {
      const nearest = foldersAbove(file)
        .map((above) => join(above, name))
        .find(isFile);
      if (nearest) this.#add(nearest);
    }
    if (/\.[cm]?tsx?$/.test(file)) this.#addDependency('tsx', join(DIST, 'index.js'));
    this.#addMentioned(readFileSync(file, 'utf8'), file);
  }

  /** What code seems to import, and the files that it names by `new URL('./table.csv', import.meta.url)`. */
  #addMentioned(text: string, from: string): void {
    const assets = [...text.matchAll(/\bURL\(\s*['"`]([^'"`:]+)['"`]\s*,/g)].map(([, path]) =>
      resolve(dirname(from), path),
    );
    for (const specifier of [...specifiersIn(text), ...assets]) {
      if (isBuiltin(specifier)) continue;
      if (/^[./]/.test(specifier)) {
        const path = resolve(dirname(from), specifier);
        const found = [...ENDINGS.map((ending) => path + ending), path.replace(/j(sx?)$/, 't$1')].find(isFile);
        if (found) this.#addModule(this.#reach(found));
      } else if (!this.#addDependency(packageIn(specifier), from)) {
        try {
          this.#addModule(createRequire(from).resolve(specifier));
        } catch {
          // A type, a word in a comment, or something that would fail here too.
        }
      }
    }
  }

  #addDependency(name: string, from: string): boolean {
    const places = foldersAbove(from).map((folder) => join(folder, 'node_modules', name));
    const found = places.find((place) => isFile(join(place, 'package.json')));
    if (found) this.#addPackage(this.#reach(found));
    return found !== undefined;
  }

  #addPackage(folder: string): void {
    const manifest = join(folder, 'package.json');
    if (this.#packages.has(folder) || !isFile(manifest)) return;
    this.#packages.add(folder);
    this.#add(manifest);
    const wants = (name: string) => name !== 'node_modules' && !name.startsWith('.') && !NEVER_LOADED.test(name);
    this.#addFolder(folder === HOWDAH ? DIST : folder, wants);
    const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(readFileSync(manifest, 'utf8'));
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      if (folder !== HOWDAH || !DRIVER_ONLY.includes(name)) this.#addDependency(name, manifest);
    }
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function foldersAbove(path: string): string[] {
  const folder = dirname(path);
  return folder === path ? [] : [folder, ...foldersAbove(folder)];
}
