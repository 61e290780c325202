// Loaded into every server. If a full collection finds no pending tick, V8 forgets the shape of Node's tick objects, and
// process.nextTick stays several times slower from then on. That strikes by chance, so one tick is kept alive.
import { executionAsyncResource } from 'node:async_hooks'

export const keptTicks = []

process.nextTick(() => keptTicks.push(executionAsyncResource()))
