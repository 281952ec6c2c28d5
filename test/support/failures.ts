import { expect } from 'vitest';

/** For `toMatchObject`, in which a bare RegExp would match anything. */
export const failure = (code: string, message: RegExp | string = /./, place = {}) => ({
  name: 'HowdahError',
  code,
  message: typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message),
  ...place,
});

export const fails = (action: Promise<unknown>, code: string, message?: RegExp | string) =>
  expect(action).rejects.toMatchObject(failure(code, message));

export const failureOf = (action: Promise<unknown>) =>
  action.then(
    () => expect.unreachable('It did not fail.'),
    (error) => error,
  );
