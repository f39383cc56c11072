import { cpuSeconds } from './usage.cjs';

/** Every side first does its work once, untimed, on one row in this many. peers/rows.py has the same figure. */
export const WARM_UP_STRIDE = 20;

export const now = () => ({ seconds: performance.now() / 1000, cpuSeconds: cpuSeconds() });

export function since(start) {
  const end = now();
  return { seconds: end.seconds - start.seconds, cpuSeconds: end.cpuSeconds - start.cpuSeconds };
}
