/** The jars that Java formats have named, which the Spark engine must send to its executors. */
export const jarsInUse = new Set<string>();
