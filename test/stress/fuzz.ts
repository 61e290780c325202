// Checks each of the plugin's parsers against an oracle of its own.
// npm run fuzz -- [--seconds 180] [--seed 1] [--target dates]
import { parseArgs } from 'node:util'
import { defaultReportMessage } from 'fast-check'
import { TARGETS } from './targets/index.js'

const RUNS_PER_ROUND = 500

const { values } = parseArgs({
  options: {
    seconds: { type: 'string', default: '180' },
    seed: { type: 'string' },
    target: { type: 'string' }
  }
})
const seconds = Number(values.seconds)
const firstSeed = Number(values.seed ?? Date.now() % 1e9)
const targets = Object.entries(TARGETS).filter(([name]) => name === (values.target ?? name))
if (!(seconds >= 0) || !Number.isInteger(firstSeed)) {
  throw new Error('--seconds takes a number, and --seed a whole number')
}
if (targets.length === 0) {
  throw new Error(`--target takes one of ${Object.keys(TARGETS).join(', ')}`)
}

console.log(`seed ${firstSeed}, ${seconds} s`)
for (const [name, target] of targets) {
  const end = performance.now() + (seconds * 1000) / targets.length
  let seed = firstSeed
  let cases = 0
  try {
    do {
      await target({
        seed,
        numRuns: RUNS_PER_ROUND,
        reporter: (details) => {
          cases += details.numRuns
          if (details.failed) {
            throw new Error(defaultReportMessage(details), { cause: details.errorInstance })
          }
        }
      })
      seed++
    } while (performance.now() < end)
    console.log(`${name}: ${cases} cases, no finding`)
  } catch (error) {
    process.exitCode = 1
    const { message, cause } = error as Error
    console.log(
      `${name}: repeat it with --target ${name} --seed ${seed} --seconds 0\n${message}\n${String(cause ?? '')}\n`
    )
  }
}
