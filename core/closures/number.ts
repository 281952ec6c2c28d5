// After `split` comes `Number`, for which V8 leaves compiled code and hashes the text. In the functions that a worker
// compiles, the name means `quickNumber` if it is only ever called. No built-in is changed.

/** So many digits, and the power of ten below them, are exact as doubles. Their quotient is then rounded correctly. */
const MAX_DIGITS = 15;
const [MINUS, POINT, ZERO] = [45, 46, 48];

/** Gives what `Number(value)` gives. */
export function quickNumber(value: unknown): number {
  if (typeof value !== 'string' || value.length > MAX_DIGITS) return Number(value);
  const isNegative = value.length > 0 && value.charCodeAt(0) === MINUS;
  let digits = 0;
  let whole = 0;
  /** 0 before the point. */
  let scale = 0;
  for (let i = isNegative ? 1 : 0; i < value.length; i++) {
    const code = value.charCodeAt(i);
    if (code >= ZERO && code <= ZERO + 9) {
      whole = whole * 10 + (code - ZERO);
      scale *= 10;
      digits++;
    } else if (code === POINT && scale === 0) scale = 1;
    else return Number(value);
  }
  if (digits === 0) return Number(value);
  const size = scale === 0 ? whole : whole / scale;
  return isNegative ? -size : size;
}

/** `.map(Number)`, or a call whose argument starts with a name. A `new` before it, even past a comment, rules it out. */
const CALLS = /\.map\(Number\)|(?<=(?:[([{,;:=>?+*|&-]|\breturn )[ \t]*)Number\((?=[A-Za-z_$])/g;

/** Whether the text uses `Number`, and only calls it or passes it to `map`. A `map` of the user's own gets the stand-in too. */
export function onlyCallsNumber(text: string): boolean {
  const rest = text.includes('Number') ? text.replace(CALLS, '') : text;
  return rest !== text && !/\b(Number|eval)\b/.test(rest);
}
