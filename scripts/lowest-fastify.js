// Given to `node --import`, this makes 'fastify' mean the lowest version of the peer range.
import { register } from 'node:module'
import { isMainThread } from 'node:worker_threads'

// Node loads this file again on the thread that runs its hooks.
if (isMainThread) register(import.meta.url)

export function resolve(specifier, context, nextResolve) {
  return nextResolve(specifier === 'fastify' ? 'fastify56' : specifier, context)
}
