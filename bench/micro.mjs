// Runs one of the in-process benchmarks of micro/ in each project.
import { execFileSync } from 'node:child_process'

export const micro = (name) => (projects) => {
  for (const { folder, node, cli, label } of projects) {
    // Proxies are measured inside a real step, where Cucumber's async context is in force.
    const args =
      name === 'proxies'
        ? [cli, 'micro/proxies.feature', '--require', 'micro/proxies.cjs', '--format', 'rerun']
        : [`micro/${name}.cjs`]
    execFileSync(node, args, { cwd: folder, env: { ...process.env, BENCH_LABEL: label }, stdio: 'inherit' })
  }
}
