declare module '*.wat' {
  /** The assembled module, in base64. See scripts/assemble-wat.mjs. */
  const code: string;
  export default code;
}
