import tap from 'tap'
import { LARGEST_INPUTS } from './largest-inputs.js'
import { startSmallHeap } from './small-heap.js'

tap.setTimeout(300_000)
const app = await startSmallHeap()
tap.teardown(() => app.stop())

// A cost that grows faster than the input shows as a dead process, or as the runner's time-out.
for (const [name, status, request] of LARGEST_INPUTS) {
  tap.test(`under a 256 MB heap: ${name}`, async (test) => {
    const answer = await app.send(request())
    test.equal(answer.status, status)
    test.ok(answer.text.length < 2 * 1024 * 1024, 'the answer is not many times the request')
  })
}
