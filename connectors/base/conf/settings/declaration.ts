/** A conf key, declared once. `conf.setting(key)` reads it, and the reference lists it. */
export interface SettingDeclaration {
  /** A `size` is such as `64m`, a `duration` is such as `30s` and read as milliseconds, and a `list` has commas between its items. */
  type: 'string' | 'number' | 'boolean' | 'size' | 'duration' | 'list';
  /** Absent where there is none, or where the summary says how it is worked out. */
  default?: string | number | boolean;
  /** One sentence. */
  summary: string;
}

/** In a key, a part in capitals such as `HOST` stands for any name. */
export type SettingDeclarations = Record<string, SettingDeclaration>;
