import tap from 'tap'
import { SEED } from '../properties/kinds.js'
import { TARGETS } from './targets/index.js'

for (const [name, target] of Object.entries(TARGETS)) {
  tap.test(`a short fuzz run finds nothing: ${name}`, (test) => test.resolves(target({ seed: SEED, numRuns: 300 })))
}
