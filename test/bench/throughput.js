import { PEERS, SCHEMA_BASELINE, serves } from './contenders.js'
import { runRound } from './round.js'
import { check, start } from './servers.js'
import { printRoute, ratios, series } from './statistics.js'

const ratiosToSchema = (...series) => ratios(...series, SCHEMA_BASELINE)

export async function measureThroughput(names, routes, options) {
  const samples = []
  // Fresh processes for each pass, since the optimiser's luck is per process.
  for (let pass = 1; pass <= options.passes; pass++) {
    const running =
      pass > (options['peer-passes'] ?? Infinity)
        ? names.filter((name) => !PEERS.includes(name))
        : names
    const servers = await Promise.all(running.map((name) => start(name, options)))
    const serversOf = (route) => servers.filter(({ name }) => serves(name, route))
    for (const route of routes) for (const server of serversOf(route)) await check(server, route)
    for (const route of routes) {
      console.error(`pass ${pass} of ${options.passes}: ${route}`)
      await runRound(serversOf(route), route, options.warmup, options)
      for (let round = 0; round < options.rounds; round++) {
        samples.push(...(await runRound(serversOf(route), route, options.seconds, options)))
      }
    }
    await Promise.all(servers.map((server) => server.stop()))
  }
  for (const route of routes) {
    const hasSchema = names.includes(SCHEMA_BASELINE) && serves(SCHEMA_BASELINE, route)
    printRoute(samples, route, {
      'req/s': [series, 'rps', 0],
      'req/s ratio': [ratios, 'rps', 3],
      ...(hasSchema && { 'ratio to a response schema': [ratiosToSchema, 'rps', 3] }),
      'CPU µs/req': [series, 'cpu', 1],
      'foreign cores': [series, 'foreign', 2],
      'RSS MB': [series, 'rss', 0],
      'RSS ratio': [ratios, 'rss', 2]
    })
  }
  return samples
}
