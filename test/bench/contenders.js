import { scenarios } from './scenarios.js'

/** Hand-written Fastify, with schemas for its input only. */
export const BASELINE = 'fastify'

/** Hand-written Fastify, with a response schema too. */
export const SCHEMA_BASELINE = 'fastify-schema'

export const PEERS = ['nest', 'fastify-decorators', 'routing-controllers', 'inversify']

/** The routes that every framework has, and that start-up is timed with. */
export const SHARED_ROUTES = ['hello', 'rows', 'params', 'form', 'json', 'json-large']

const ALL_ROUTES = Object.keys(scenarios)

const ROUTES_OF = {
  [BASELINE]: ALL_ROUTES,
  // The baseline again: its distance from 1.00 is the noise.
  control: ALL_ROUTES,
  [SCHEMA_BASELINE]: ['rows', 'dated-rows'],
  'web-mvc': ALL_ROUTES,
  // The plugin with the `types` option, so its rows are under a declared type.
  'web-mvc-types': ['rows', 'dated-rows'],
  ...Object.fromEntries(PEERS.map((name) => [name, SHARED_ROUTES]))
}

export const CONTENDERS = Object.keys(ROUTES_OF)

export const serves = (name, route) => ROUTES_OF[name].includes(route)
