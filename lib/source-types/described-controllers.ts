import { ModelAttribute } from '../annotations/arguments.js'
import type { MethodFacts, ParameterFacts } from '../annotations/handler-method.js'
import type { Doubts } from '../doubts.js'
import { StartupError } from '../errors.js'
import { has } from '../reflection/annotation.js'
import { classFrom, DescribedTypes, docFrom, staleTypes } from '../types/from/typescript.js'
import {
  COMMAND,
  FORMAT,
  type ControllerData,
  type Descriptions
} from '../types/from/typescript-data.js'
import type { TypeGraph } from '../types/graph.js'
import { classOfNode } from '../types/traits.js'
import { isObject, type Class } from '../values.js'
import { checkClasses, checkController } from './mismatches.js'
import type { SourceTypes, TypesModule } from './module-format.js'
import { currentDescriptions } from './reading-again.js'
import { withSignature } from './parameter-signature.js'

const BARE_PARAMETER: ParameterFacts = {
  annotations: [],
  emittedType: undefined,
  hasMetadata: false,
  isNamed: false,
  source: undefined
}

/** Gives the methods of controllers what the option `types` says of them. */
export class DescribedControllers {
  readonly #types: DescribedTypes
  readonly #controllers = new Map<Class | undefined, ControllerData>()

  constructor(
    { controllers, types }: Descriptions,
    private readonly readsNames: boolean,
    private readonly doubts: Doubts
  ) {
    this.#types = new DescribedTypes(types)
    for (const data of Object.values(controllers)) {
      this.#controllers.set(classFrom(data.class), data)
    }
    checkClasses(this.#types)
  }

  get graph(): TypeGraph {
    return this.#types.graph
  }

  /**
   * The methods with their signatures. Those of a controller that is not described stay as they
   * are.
   */
  describe(type: Class, methods: readonly MethodFacts[]): readonly MethodFacts[] {
    const described = this.#controllers.get(type)
    if (!described) {
      this.doubts.flag({
        code: 'FST_MVC_UNDESCRIBED_CONTROLLER',
        place: type.name,
        message: `the module in the option \`types\` does not describe it, so only its stated and emitted types count. Export the class from a file of the project, and run \`${COMMAND}\``
      })
      return methods
    }
    checkController(type, methods, described, this.readsNames, this.#types)
    return methods.map((method) => this.#withSignatures(method, described))
  }

  #withSignatures(method: MethodFacts, controller: ControllerData): MethodFacts {
    const data = controller.methods[method.name]
    if (!data) return method
    // A decorator's wrapper may have hidden the bare parameters at the end.
    const hidden = data.parameters.slice(method.parameters.length).map(() => BARE_PARAMETER)
    const parameters = [...method.parameters, ...hidden].map((facts, index) => {
      const parameter = data.parameters[index]
      if (!parameter) return facts
      return withSignature(facts, parameter, this.#types)
    })
    const doc = docFrom(data.doc)
    const result = this.#types.resultOf(data.result)
    // A model method's attribute is named after its class.
    const made = has(method.annotations, ModelAttribute) ? result.body : undefined
    return {
      ...method,
      parameters,
      result,
      emittedResult: method.emittedResult ?? (made && classOfNode(made)),
      doc: controller.doc?.deprecated ? { ...doc, isDeprecated: true } : doc
    }
  }
}

function moduleIn(option: SourceTypes): TypesModule {
  const { format, controllers, types, origin } = option
  if (typeof format === 'number' && format !== FORMAT) {
    throw staleTypes('it was written by another version of fastify-web-mvc')
  }
  if (format === FORMAT && [controllers, types, origin].every(isObject)) {
    return option as TypesModule
  }
  throw new StartupError(
    'FST_MVC_INVALID_OPTION',
    `the option \`types\` must be the default export of the module that \`${COMMAND}\` writes. Write: import types from './mvc-types.js'`
  )
}

/** `registered` are the classes of the registration's controllers and advice. */
export async function describedControllers(
  option: SourceTypes,
  registered: readonly Class[],
  { readsNames, pluginTimeout }: { readsNames: boolean; pluginTimeout: number },
  doubts: Doubts
): Promise<DescribedControllers> {
  const descriptions = await currentDescriptions(moduleIn(option), registered, pluginTimeout)
  return new DescribedControllers(descriptions, readsNames, doubts)
}
