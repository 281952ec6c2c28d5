/** Set by `npm run test:thorough`, which adds the slowest cases. CI has no room for them in its 25 minutes. */
export const isThorough = process.env.HOWDAH_THOROUGH === '1';
