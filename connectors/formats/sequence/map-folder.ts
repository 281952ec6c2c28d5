/** A MapFile is a folder, of which only `data` holds records. */
export function dataOfMapFile(names: string[]): string | undefined {
  const isMapFile = names.includes('data') && names.every((name) => ['data', 'index', 'bloom'].includes(name));
  return isMapFile ? 'data' : undefined;
}
