import { createRequire } from 'node:module'
import swagger, { type FastifyDynamicSwaggerOptions } from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import type { MvcOptions } from 'fastify-web-mvc'
import type { Test } from 'tap'
import { buildApp, type Host } from '../support/app.js'

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the tests reach deep into documents of several versions
export type Json = any

export const version = (openapi: string): FastifyDynamicSwaggerOptions =>
  openapi === '2.0' ? {} : { openapi: { openapi } }

/** What is wrong with the document, by the schema of its version and by the rules that a schema cannot state. */
async function problemsOf(document: Json): Promise<unknown[]> {
  const { valid, errors } = await new Validator().validate(structuredClone(document))
  const problems: unknown[] = valid ? [] : [errors]
  const ids = new Set<string>()
  for (const [path, item] of Object.entries<Json>(document.paths)) {
    const variables = [...path.matchAll(/\{(.+?)\}/g)]
      .map(([, name]) => name)
      .sort()
      .join()
    for (const { parameters = [], operationId } of Object.values<Json>({
      ...item,
      additionalOperations: {},
      ...item.additionalOperations
    })) {
      if (operationId === undefined) continue
      const declared = parameters
        .filter((parameter: Json) => parameter.in === 'path')
        .map(({ name }: Json) => name)
        .sort()
        .join()
      if (declared !== variables) problems.push(`${path} declares the path parameters ${declared}`)
      if (ids.has(operationId)) problems.push(`${operationId} is not unique`)
      ids.add(operationId)
    }
  }
  return problems
}

/** An app with @fastify/swagger, and its document, which is checked to be valid. */
export async function documented(
  test: Test,
  options: MvcOptions,
  swaggerOptions = version('3.1.0'),
  host: Host = {}
) {
  const app = await buildApp(test, options, {
    ...host,
    async before(app) {
      await app.register(swagger, swaggerOptions)
      await host.before?.(app)
    }
  })
  const document: Json = JSON.parse(JSON.stringify(app.swagger()))
  test.strictSame(await problemsOf(document), [], 'the document is valid')
  return {
    app,
    document,
    paths: document.paths,
    schemas: document.components?.schemas ?? document.definitions
  }
}

/** An operation's parameters, by place and name, with a `?` if optional and `as JSON` if so. */
export function parametersOf(operation: Json): Json {
  return Object.fromEntries(
    (operation.parameters ?? []).map((parameter: Json) => [
      `${parameter.in} ${parameter.name}${parameter.required ? '' : '?'}${parameter.content ? ' as JSON' : ''}`,
      parameter.content ? json(parameter) : parameter.schema
    ])
  )
}

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` })
export const json = (holder: Json): Json => holder.content['application/json'].schema
export const STRING = { type: 'string' }
export const NUMBER = { type: 'number' }
export const INTEGER = { type: 'integer' }
export const FILE = { type: 'string', format: 'binary' }

// The validator's own copy, since the one at the top of node_modules is ESLint's older one.
const validatorRequire = createRequire(import.meta.resolve('@seriousme/openapi-schema-validator'))
const { Ajv2020 } = validatorRequire('ajv/dist/2020')
const ajv = new Ajv2020({ strict: false, validateFormats: false })

/** Whether a schema of an OpenAPI 3.1 document allows the value. */
export function fits({ components }: Json, schema: object, value: unknown): boolean {
  return ajv.validate({ ...schema, components }, value)
}
