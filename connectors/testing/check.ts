/** One test, for any test runner: `for (const { name, run } of checks) test(name, run)`. It throws if it fails. */
export interface Check {
  name: string;
  run(): Promise<void>;
}
