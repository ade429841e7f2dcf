// Preloaded into each process of a timed run. Worker threads are part of their process's figure.
if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => require('node:fs').appendFileSync('peaks.txt', `${process.resourceUsage().maxRSS}\n`))
}
