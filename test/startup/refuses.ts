import {
  GetMapping,
  RestController,
  route,
  type Annotation,
  type Mapping,
  type MvcOptions,
  type ValueType
} from 'fastify-web-mvc'
import type { Test } from 'tap'
import { startupError, type Host } from '../support/app.js'

/** Asserts that start-up stops with the code `FST_MVC_<code>` and exactly this message. The options may be ones that would not compile. */
export async function refuses(
  test: Test,
  options: MvcOptions | Record<string, unknown>,
  code: string,
  message: string,
  host?: Host
): Promise<void> {
  const error = await startupError(test, options, host)
  test.strictSame(
    { code: error.code, message: error.message },
    { code: `FST_MVC_${code}`, message },
    message.split('\n')[0] as string
  )
}

/** One function at `POST /x` with these parameters. */
export function taking(...parameters: (Annotation | ValueType)[]): MvcOptions {
  return { routes: [route.post('/x', parameters, () => 'ok')] }
}

/** One function without parameters. */
export function mapping(stated: string | Mapping): MvcOptions {
  return { routes: [route.get(stated, [], () => 'ok')] }
}

export function listing(...controllers: object[]): MvcOptions {
  return { controllers }
}

/** The controller `Pets`, whose handler `list` has these decorators too. */
export function decorated(...decorators: MethodDecorator[]): MvcOptions {
  @RestController()
  class Pets {
    @GetMapping('/pets') list() {
      return []
    }
  }
  Reflect.decorate(
    decorators,
    Pets.prototype,
    'list',
    Object.getOwnPropertyDescriptor(Pets.prototype, 'list')
  )
  return listing(Pets)
}
