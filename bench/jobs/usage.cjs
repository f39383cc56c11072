// What this process has used. Preloaded into a whole command, it writes that to BENCH_USAGE_FILE at the end.
const { readFileSync, writeFileSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

/** On Linux, `maxRSS` starts from the size of the parent process, so the kernel's own mark is read instead. */
function peakBytes() {
  if (process.platform !== 'linux') return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

/** Of all threads. */
function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

const file = process.env.BENCH_USAGE_FILE;
if (file && isMainThread) {
  process.once('exit', () =>
    writeFileSync(file, JSON.stringify({ peakBytes: peakBytes(), cpuSeconds: cpuSeconds() })),
  );
}

module.exports = { peakBytes, cpuSeconds };
