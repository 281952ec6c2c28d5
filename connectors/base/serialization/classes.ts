/** Names for the user's classes, so that an instance keeps its prototype on the way through bytes. */
export interface ClassTable {
  /** Throws NOT_SERIALIZABLE for a class that it does not know. */
  nameOf(classOrPrototype: object): string;
  prototypeOf(name: string): object;
  classNamed?(name: string): object;
}
