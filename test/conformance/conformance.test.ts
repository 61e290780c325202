import { readFileSync } from 'node:fs'
import { request, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http'
import tap from 'tap'
import { listen, projectPath } from '../support/app.js'
import { buildApp } from './app/app.js'

interface Sent {
  method: string
  url: string
  headers?: OutgoingHttpHeaders
  body?: string
  bodyBase64?: string
}
interface Answer {
  status: number
  headers?: Record<string, string | null>
  json?: unknown
  text?: string
  bodyBase64?: string
  trace?: string
}
interface Case {
  id: string
  group: string
  request: Sent
  spring: Answer
  ours?: Answer
}

const cases = readFileSync(projectPath('test/conformance/cases.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line) as Case)
const app = await buildApp()
const { hostname, port } = new URL(await listen(app))
tap.teardown(() => app.close())

/** Sends the URL exactly as written, which fetch would not. */
async function exchange(sent: Sent) {
  const body =
    sent.bodyBase64 === undefined
      ? Buffer.from(sent.body ?? '')
      : Buffer.from(sent.bodyBase64, 'base64')
  const headers = { ...sent.headers, ...(body.length > 0 && { 'content-length': body.length }) }
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request({ hostname, port, headers, method: sent.method, path: sent.url, agent: false }, resolve)
      .on('error', reject)
      .end(body.length > 0 ? body : undefined)
  })
  return { response, bytes: Buffer.concat(await response.toArray()) }
}

const drainTrace = async () => (await exchange({ method: 'GET', url: '/trace' })).bytes.toString()

/** HTTP leaves these free: a charset, the order of a list, and whether a 405 lists HEAD and OPTIONS. */
function normalizeHeader(name: string, value: unknown, status: number) {
  if (typeof value !== 'string') return value ?? null
  if (name === 'content-type') return value.replace(/;.*/, '').toLowerCase()
  if (name !== 'allow' && name !== 'accept') return value
  return value
    .split(/\s*,\s*/)
    .filter((item) => status !== 405 || (item !== 'HEAD' && item !== 'OPTIONS'))
    .sort()
}

/** The order of field errors is free too. */
function normalizeJson(json: unknown) {
  ;(json as { errors?: { field: string }[] } | null)?.errors?.sort((one, other) =>
    one.field.localeCompare(other.field)
  )
  return json
}

function normalize({ status, headers = {}, json, text, bodyBase64, trace }: Answer) {
  const names = Object.keys(headers)
  return {
    status,
    json: normalizeJson(json),
    text,
    bodyBase64,
    trace,
    headers: names.map((name) => [name, normalizeHeader(name, headers[name], status)])
  }
}

/** Our answer, with just the parts that the expected one has. */
async function answerTo(sent: Sent, expected: Answer): Promise<Answer> {
  if ('trace' in expected) await drainTrace()
  const { response, bytes } = await exchange(sent)
  return {
    status: response.statusCode as number,
    headers: Object.fromEntries(
      Object.keys(expected.headers ?? {}).map((name) => [name, response.headers[name] as string])
    ),
    json: 'json' in expected ? JSON.parse(bytes.toString()) : undefined,
    text: 'text' in expected ? bytes.toString() : undefined,
    bodyBase64: 'bodyBase64' in expected ? bytes.toString('base64') : undefined,
    trace: 'trace' in expected ? await drainTrace() : undefined
  }
}

tap.equal(cases.length, 595)

for (const group of new Set(cases.map((item) => item.group))) {
  await tap.test(group, async (test) => {
    for (const { id, request: sent, spring, ours } of cases.filter(
      (item) => item.group === group
    )) {
      const expected = ours ?? spring
      test.strictSame(
        normalize(await answerTo(sent, expected)),
        normalize(expected),
        `${id} ${sent.method} ${sent.url}`
      )
    }
  })
}
