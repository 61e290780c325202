import { TypeGraph } from '../types/graph.js'
import { once } from '../values.js'
import { Pass } from './writer/pass.js'
import { Writers } from './writer/writers.js'

const writers = once(() => new Writers(new TypeGraph(), []))

/** Plain data of a value that belongs to no handler, by the decorators of the instances in it. */
export function toPlain(value: unknown): unknown {
  const { any } = writers()
  return any.write(value, new Pass('code', any), 0)
}
