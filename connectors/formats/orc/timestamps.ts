// A timestamp is stored as seconds since the start of 2015 in the writer's time zone, and nanoseconds. Java divides a
// time before 1970 toward zero, so such a time with a millisecond or more in its fraction is stored a second late.

/** 2015-01-01 on a clock, in seconds since 1970. */
export const EPOCH = 1_420_070_400;
/** From this many nanoseconds on, a second before 1970 is stored late. */
export const LATE_NANOS = 1_000_000;
/** About 290,000 years either way: the range of Spark's timestamps. */
export const MAX_SECONDS = 9_223_372_036_855;

export const PER_SECOND = { millis: 1e3, micros: 1e6, nanos: 1e9 };

/** Nanoseconds lose their trailing zeros, and the three low bits say by which of these to multiply them again. */
export const NANO_FACTORS = [1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];
