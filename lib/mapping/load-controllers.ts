import type { FastifyInstance } from 'fastify'
import { recordedBy } from '../reflection/annotation.js'
import { emitted } from '../reflection/records.js'
import { constructorParameters, passesArgumentsOn } from '../reflection/class-source.js'
import { uncalledError } from '../reflection/uncalled.js'
import type { Doubts } from '../doubts.js'
import { StartupError } from '../errors.js'
import type { MaybePromise } from '../eventually.js'
import {
  classOf,
  describeValue,
  isObject,
  lineage,
  listOf,
  type Class,
  type OneOrMany
} from '../values.js'
import { checkTransformerStores } from '../types/from/transformer-stores.js'
import { checkValidatorStore } from '../types/from/validator-store.js'
import { describedControllers } from '../source-types/described-controllers.js'
import type { SourceTypes } from '../source-types/module-format.js'
import { TypeGraph } from '../types/graph.js'
import {
  readController,
  roleOf,
  type ControllerClass,
  type ReadingSettings
} from './controller-class.js'
import { scanFolders } from './scan.js'

export interface ControllerOptions {
  /** Controller and advice classes, or ready instances of them. */
  controllers?: readonly (Class | object)[]
  /**
   * Folders whose `*controller.*` and `*advice.*` modules are imported, in sorted order, for the
   * classes they export.
   */
  scan?: OneOrMany<string | URL>
  /**
   * Makes a class's one instance for this registration; the seam for a DI container. Default: `new
   * type()`.
   */
  instantiate?: (type: Class, app: FastifyInstance) => MaybePromise<object>
  /** false: never read a parameter's name from source, as minified code needs. */
  parameterNames?: boolean
  /** What the command `fastify-web-mvc types` has read from the TypeScript source. */
  types?: SourceTypes
}

export interface LoadedControllers {
  readonly classes: readonly ControllerClass[]
  /** The types of their methods, and of all else in the registration. */
  readonly graph: TypeGraph
}

function invalid(problem: string): StartupError {
  return new StartupError('FST_MVC_INVALID_CONTROLLER', problem)
}

function construct(type: Class): object {
  const ancestors = lineage(type)
  // A built-in parent such as EventEmitter counts its optional arguments too.
  const owner = ancestors.find(
    (ancestor) =>
      ancestor.length > 0 && (ancestor === type || constructorParameters(ancestor) !== undefined)
  )
  if (owner && ancestors.slice(0, ancestors.indexOf(owner)).every(passesArgumentsOn)) {
    const needs = (emitted('paramtypes', owner) as ({ name?: string } | undefined)[] | undefined)
      ?.map((parameter) => parameter?.name)
      .join(', ')
    throw invalid(
      `${type.name}'s constructor needs arguments${needs ? ` (${needs})` : ''}. Pass an instance in \`controllers\`, or give the option \`instantiate\``
    )
  }
  return new (type as new () => object)()
}

function controllerClassOf(entry: unknown): Class {
  const type = isObject(entry) ? classOf(entry) : (entry as Class | undefined)
  if (typeof type !== 'function') {
    throw invalid(
      `\`controllers\` holds ${describeValue(entry)}. List classes or instances, and look for a circular import`
    )
  }
  // A legacy class decorator that is not called puts its own result in the class's place.
  const uncalled = recordedBy(type)
  if (uncalled) throw uncalledError('a class in `controllers` or `scan`', uncalled.name)
  if (roleOf(type) === undefined) {
    throw invalid(
      `${type.name} is neither a controller nor advice. Put @RestController(), @Controller() or @ControllerAdvice() on it`
    )
  }
  return type
}

/** The listed classes and instances, then the scanned classes. */
async function entriesOf({ controllers, scan }: ControllerOptions): Promise<unknown[]> {
  const entries = new Set<unknown>(controllers)
  const instantiated = new Set([...entries].filter(isObject).map(classOf))
  const scanned =
    scan === undefined ? [] : await scanFolders(listOf(scan), [...entries, ...instantiated])
  for (const type of scanned) if (!instantiated.has(type)) entries.add(type)
  return [...entries]
}

async function readingSettingsOf(
  { types, parameterNames }: ControllerOptions,
  app: FastifyInstance,
  classes: readonly Class[],
  doubts: Doubts
): Promise<ReadingSettings> {
  const readsNames = parameterNames !== false
  const { pluginTimeout = 0 } = app.initialConfig
  const described =
    types && (await describedControllers(types, classes, { readsNames, pluginTimeout }, doubts))
  return { readsNames, described, graph: described?.graph ?? new TypeGraph() }
}

/** The listed controllers and advice, then the scanned ones, each with its one instance. */
export async function loadControllers(
  options: ControllerOptions,
  app: FastifyInstance,
  doubts: Doubts
): Promise<LoadedControllers> {
  const entries = await entriesOf(options)
  const types = entries.map(controllerClassOf)
  await Promise.all([checkTransformerStores(), checkValidatorStore()])
  const settings = await readingSettingsOf(options, app, types, doubts)

  const classes: ControllerClass[] = []
  for (const [index, type] of types.entries()) {
    const entry = entries[index]
    let instance = entry
    if (entry === type) {
      instance = options.instantiate ? await options.instantiate(type, app) : construct(type)
    }
    if (!isObject(instance)) {
      throw invalid(
        `\`instantiate\` gave ${describeValue(instance)} for ${type.name}. Return its instance`
      )
    }
    classes.push(readController(type, instance, settings))
  }
  return { classes, graph: settings.graph }
}
