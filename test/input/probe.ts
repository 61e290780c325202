import type { InjectOptions, LightMyRequestResponse } from 'fastify'
import { Args, RequestMapping, RestController, type MvcOptions } from 'fastify-web-mvc'
import type { Test } from 'tap'
import { buildApp } from '../support/app.js'

export const JSON_TYPE = 'application/json'
export const FORM_TYPE = 'application/x-www-form-urlencoded'
export const MULTIPART_TYPE = 'multipart/form-data'

/** A POST request. `search` follows the route's path. */
export interface Sent {
  label: string
  search?: string
  headers?: Record<string, string>
  payload?: InjectOptions['payload']
}

export interface Part {
  name: string
  value: string
  type?: string
  filename?: string
}

export const query = (text: string): Sent => ({ label: `?${text}`, search: `?${text}` })

export const headers = (values: Record<string, string>): Sent => ({
  label: JSON.stringify(values),
  headers: values
})

export function body(type: string, payload: string): Sent {
  return { label: `${type} ${payload}`, headers: { 'content-type': type }, payload }
}

export const form = (text: string): Sent => body(FORM_TYPE, text)
export const jsonText = (text: string): Sent => body(JSON_TYPE, text)
export const json = (value: unknown): Sent => jsonText(JSON.stringify(value))

export function multipart(...parts: Part[]): Sent {
  const sections = parts.map(({ name, value, type, filename }) => {
    const file = filename === undefined ? '' : `; filename="${filename}"`
    const label = type === undefined ? '' : `Content-Type: ${type}\r\n`
    const disposition = `Content-Disposition: form-data; name="${name}"${file}\r\n`
    return `--cut\r\n${disposition}${label}\r\n${value}\r\n`
  })
  const sent = body(`${MULTIPART_TYPE}; boundary=cut`, `${sections.join('')}--cut--\r\n`)
  return { ...sent, label: `multipart ${JSON.stringify(parts)}` }
}

/** One request made of two, such as a query and a body. */
export function both(one: Sent, other: Sent): Sent {
  const merged = { ...one.headers, ...other.headers }
  return { ...one, ...other, headers: merged, label: `${one.label} and ${other.label}` }
}

/** A request that did not reach the handler. Each error is `field:code`. */
class Refusal {
  constructor(
    readonly status: number,
    readonly errors: string[]
  ) {}
}

export const refused = (...errors: string[]): Refusal => new Refusal(400, errors)
export const answered = (status: number): Refusal => new Refusal(status, [])

export function refusalOf(response: LightMyRequestResponse): Refusal {
  const { errors = [] } = response.json<{ errors?: { field?: string; code: string }[] }>()
  return new Refusal(
    response.statusCode,
    errors.map(({ field = '', code }) => `${field}:${code}`)
  )
}

/** Instances as plain objects, without the properties that are undefined. */
export function dataOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(dataOf)
  if (value instanceof Set) return new Set([...value].map(dataOf))
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, dataOf(item)]))
  if (typeof value !== 'object' || value === null || value instanceof Date) return value
  const entries = Object.entries(value).filter(([, item]) => item !== undefined)
  return Object.fromEntries(entries.map(([key, item]) => [key, dataOf(item)]))
}

/** A handler that keeps what it is given. */
export class Probe {
  /** The arguments of the last request that reached the handler. */
  args: unknown[] = []

  constructor(
    private readonly inject: (options: InjectOptions) => Promise<LightMyRequestResponse>
  ) {}

  send({ search = '', headers, payload }: Sent): Promise<LightMyRequestResponse> {
    return this.inject({ method: 'POST', url: search, headers, payload })
  }

  /** The refusal, or the handler's argument as data. Several arguments come as a list. */
  async outcome(sent: Sent): Promise<unknown> {
    const response = await this.send(sent)
    if (response.statusCode >= 300) return refusalOf(response)
    return dataOf(this.args.length === 1 ? this.args[0] : this.args)
  }

  async gives(test: Test, sent: Sent, expected: unknown): Promise<void> {
    // In a list, so that undefined is compared too.
    test.strictSame([await this.outcome(sent)], [expected], sent.label.slice(0, 200))
  }

  /** Sends the same names as a query, as a urlencoded form and as a multipart form. */
  async givesFromText(test: Test, text: string, expected: unknown): Promise<void> {
    const fields = [...new URLSearchParams(text)].map(([name, value]) => ({ name, value }))
    for (const sent of [query(text), form(text), multipart(...fields)]) {
      await this.gives(test, sent, expected)
    }
  }
}

type Parameters = readonly unknown[]
type Route = Parameters | { parameters: Parameters; consumes?: string[]; path?: string }

/** One app with a handler for each route, whose parameters are given as to `@Args`. */
export async function probesOf<Name extends string>(
  test: Pick<Test, 'teardown'>,
  routes: Record<Name, Route>,
  options: MvcOptions = {}
): Promise<Record<Name, Probe>> {
  @RestController()
  class Probes {}

  const probes = {} as Record<Name, Probe>
  for (const [name, route] of Object.entries(routes) as [Name, Route][]) {
    const {
      parameters,
      consumes,
      path = ''
    } = 'parameters' in route ? route : { parameters: route }
    const probe = new Probe((sent) => app.inject({ ...sent, url: `/${name}${sent.url as string}` }))
    const value = (...args: unknown[]): void => void (probe.args = args)
    const descriptor = { value, configurable: true, writable: true }
    Object.defineProperty(Probes.prototype, name, descriptor)
    const mapping = RequestMapping({ path: `/${name}${path}`, method: 'POST', consumes })
    for (const decorator of [Args(...(parameters as [])), mapping] as MethodDecorator[]) {
      decorator(Probes.prototype, name, descriptor)
    }
    probes[name] = probe
  }
  const controllers = [Probes, ...((options.controllers ?? []) as (typeof Probes)[])]
  const app = await buildApp(test, { problemDetails: true, ...options, controllers })
  return probes
}
