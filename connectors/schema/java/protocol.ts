// The constants of Java's Object Serialization Stream Protocol.

/** The magic number and the version. */
export const STREAM_START = Buffer.of(0xac, 0xed, 0, 5);
export const FIRST_HANDLE = 0x7e0000;

export enum Token {
  Null = 0x70,
  Reference = 0x71,
  ClassDescriptor = 0x72,
  Object = 0x73,
  String = 0x74,
  Array = 0x75,
  Class = 0x76,
  BlockData = 0x77,
  EndBlockData = 0x78,
  LongBlockData = 0x7a,
  LongString = 0x7c,
  ProxyClassDescriptor = 0x7d,
  Enum = 0x7e,
}

export enum ClassFlag {
  WriteMethod = 1,
  Serializable = 2,
  Externalizable = 4,
  BlockData = 8,
}

/** A value that Java has no type for is an entry of this class, with this key and the value's bytes. */
export const WRAPPER_CLASS = 'java.util.AbstractMap$SimpleImmutableEntry';
export const WRAPPER_KEY = 'howdah.value';
