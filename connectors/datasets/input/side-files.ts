import type { Found } from '../../stores/paths/entry.js';

/** What `hdfs dfs -put` and Flume call a file until it is whole. */
const IN_FLIGHT = /\.(_COPYING_|tmp)$/;
/** Athena's description of a result, hadoop-lzo's index, and a checksum: each is named after the file that it is for. */
const BESIDE = /(\.metadata|(?<=\.lzo)\.index|\.crc)$/;
/** EMR's and s3n's stand-in for a folder. */
const FOLDER_MARK = /_\$folder\$$/;

/** Leaves out the files that hold no finished records, unless the paths that were given ask for such names. */
export function withoutSideFiles(files: Found[], paths: string[], warn: (message: string) => void): Found[] {
  let uris: Set<string> | undefined;
  const inFlight: Found[] = [];
  const kept = files.filter((file) => {
    const { uri } = file;
    const suffix = (IN_FLIGHT.exec(uri) ?? BESIDE.exec(uri) ?? FOLDER_MARK.exec(uri))?.[0];
    if (!suffix) return true;
    uris ??= new Set(files.map((each) => each.uri));
    if (BESIDE.test(uri) && !uris.has(uri.slice(0, -suffix.length))) return true;
    if (paths.some((path) => path.split(',').some((each) => each.endsWith(suffix)))) return true;
    if (IN_FLIGHT.test(uri)) inFlight.push(file);
    return false;
  });
  if (inFlight.length > 0) {
    const others = inFlight.length > 1 ? `, with ${inFlight.length - 1} more like it` : '';
    warn(`${inFlight[0].uri} is still being written, to judge by its name, so it is left out${others}.`);
  }
  return kept;
}
