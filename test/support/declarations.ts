import { root, succeed } from './programs.js';

/** Emits the package's declaration files into a folder. Tests build only the bundle. */
export async function emitDeclarations(folder: string) {
  const flags = ['--noCheck', '--noEmit', 'false', '--emitDeclarationOnly', '--outDir', folder];
  await succeed(root, [`${root}node_modules/.bin/tsc`, '-p', root, ...flags]);
  return folder;
}
