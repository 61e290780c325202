import { serves, SHARED_ROUTES } from './contenders.js'
import { check, cpuMs, rssMb, start } from './servers.js'
import { printRoute, ratios, series, shuffled } from './statistics.js'

const ROUNDS = 5

/** The time from starting the process to the first answer from its last route. */
export async function measureStartup(names, options) {
  const route = `start-up, ${options.copies * SHARED_ROUTES.length} routes`
  const complete = names.filter((name) => SHARED_ROUTES.every((shared) => serves(name, shared)))
  const samples = []
  // Round 0 warms the file cache.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const name of shuffled(complete)) {
      const server = await start(name, options, options.copies)
      await check(server, 'hello', options.copies > 1 ? `/c${options.copies - 1}` : '')
      if (round > 0) {
        samples.push({
          name,
          route,
          ms: performance.now() - server.began,
          cpu: cpuMs(server.pid),
          rss: rssMb(server.pid)
        })
      }
      await server.stop()
    }
  }
  printRoute(samples, route, {
    'ready ms': [series, 'ms', 0],
    ratio: [ratios, 'ms', 2],
    'CPU ms': [series, 'cpu', 0],
    'RSS MB': [series, 'rss', 0]
  })
}
