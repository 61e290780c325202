import { parseCookie } from 'cookie'
import type { FastifyRequest } from 'fastify'
import { charsetOf, decodeText } from '../charset.js'
import type { MultipartFile } from '../types/multipart-file.js'
import { limitError } from '../errors.js'
import type { Limits } from '../limits.js'
import { dictionary, listOf, quote, type Dictionary } from '../values.js'
import { parseForm } from './form.js'
import { FORM, mediaTypeOf, MULTIPART } from './media-types.js'
import { readMultipart, type Part } from './multipart.js'
import {
  addValue,
  checkPairs,
  countPairs,
  isAllText,
  queryParameters,
  type Parameters
} from './parsing.js'
import type { PartStore } from './part-store.js'
import { PAYLOAD, type Payload, type WithPayload } from './payload.js'

/** No values. Unlike `Object.create(null)`, it is no hash table, so a loop over it costs nothing. */
export const NOTHING = Object.freeze(Object.setPrototypeOf({}, null)) as Dictionary<never>

/** In bytes. The engine keeps the names of a longer form in a hash table, and sorts them each time that they are listed. */
const LONG_FORM = 1024

function merge(first: Parameters, second: Parameters): Parameters {
  const merged: Parameters = dictionary()
  for (const values of [first, second]) {
    for (const name in values)
      for (const value of listOf(values[name])) addValue(merged, name, value)
  }
  return merged
}

function countValues(values: Parameters): number {
  return Object.values(values).reduce((count, value) => count + listOf(value).length, 0)
}

function unquote(value: string): string {
  return value.length >= 2 && value.startsWith('"') && value.endsWith('"')
    ? value.slice(1, -1)
    : value
}

/** How the input of one mapping's requests is read. */
export interface InputSettings {
  readonly limits: Limits
  /** Whether Ajv may have changed what Fastify parsed, so that the request's text is read again. */
  readonly hasSchema: boolean
}

/** A request's parameters, cookies and uploads, each read when first asked for. */
export class RequestInput {
  #query: Parameters | undefined = undefined
  #form: Parameters | undefined = undefined
  #formNames: readonly string[] | undefined = undefined
  #parameters: Parameters | undefined = undefined
  #cookies: Dictionary<string> | undefined = undefined
  parts: readonly Part[] | undefined = undefined
  files: Dictionary<MultipartFile | MultipartFile[]> = NOTHING

  constructor(
    private readonly request: FastifyRequest,
    private readonly settings: InputSettings
  ) {}

  get payload(): Payload | undefined {
    return (this.request as WithPayload)[PAYLOAD]
  }

  get mediaType(): string {
    return mediaTypeOf(this.request.headers['content-type'])
  }

  get hasBody(): boolean {
    const { payload, request } = this
    if (payload?.bytes) return payload.bytes.length > 0
    return (
      request.headers['content-length'] !== '0' &&
      (payload !== undefined || request.body !== undefined)
    )
  }

  get hasUnreadMultipart(): boolean {
    return this.payload?.isUnread === true && this.mediaType === MULTIPART && this.hasBody
  }

  get query(): Parameters {
    if (this.#query) return this.#query
    const text = this.#queryText()
    checkPairs(text, this.settings.limits)
    return (this.#query =
      text === ''
        ? NOTHING
        : queryParameters(text, this.settings.hasSchema ? undefined : this.request.query))
  }

  /** The fields of a urlencoded body, or of a multipart one once it is read. */
  get form(): Parameters {
    if (this.#form) return this.#form
    const { payload } = this
    if (!payload?.bytes) return NOTHING
    if (payload.form && !this.settings.hasSchema) {
      if (payload.bytes.length > LONG_FORM) this.#formNames = Object.keys(payload.form)
      if (isAllText(payload.form, this.#formNames)) return (this.#form = payload.form)
      this.#formNames = undefined
    }
    if (this.mediaType !== FORM) return NOTHING
    return (this.#form = parseForm(
      payload.bytes,
      charsetOf(this.request.headers['content-type']),
      this.settings.limits
    ))
  }

  /** The query, then the form. */
  get parameters(): Parameters {
    if (this.#parameters) return this.#parameters
    const { query, form } = this
    if (query === NOTHING || form === NOTHING)
      return (this.#parameters = form === NOTHING ? query : form)
    if (countValues(query) + countValues(form) > this.settings.limits.parameters)
      throw limitError('parameters', this.settings.limits)
    return (this.#parameters = merge(query, form))
  }

  get cookies(): Dictionary<string> {
    if (this.#cookies) return this.#cookies
    const parsed =
      (this.request as { cookies?: Dictionary<string> | null }).cookies ??
      parseCookie(this.request.headers.cookie ?? '')
    this.#cookies = dictionary()
    for (const [name, value] of Object.entries(parsed)) this.#cookies[name] = unquote(String(value))
    return this.#cookies
  }

  /** The keys of any source's values. Those of a long form are listed only once. */
  namesIn(values: Dictionary): readonly string[] {
    return (values === this.#form ? this.#formNames : undefined) ?? Object.keys(values)
  }

  async readMultipart(store: PartStore): Promise<void> {
    const payload = this.payload as Payload
    const settings = {
      store,
      limits: this.settings.limits,
      bodyLimit: payload.bodyLimit,
      queryParameters: countPairs(this.#queryText())
    }
    this.parts = await readMultipart(
      payload.chunks(),
      this.request.headers['content-type'] as string,
      settings
    ).catch((error: Error) => {
      throw payload.explain(error)
    })
    this.#parameters = undefined
    this.#form = dictionary()
    this.files = dictionary()
    for (const part of this.parts) {
      if (Buffer.isBuffer(part.content)) this.#addField(part, part.content)
      else addValue(this.files, part.name, part.content)
    }
  }

  #addField({ name, contentType, charset }: Part, content: Buffer): void {
    try {
      addValue(
        this.#form as Parameters,
        name,
        decodeText(content, charset, `the multipart field ${quote(name)}`)
      )
    } catch (error) {
      // A part of a binary type is no parameter. `@RequestPart` can still take it.
      if (contentType === undefined || mediaTypeOf(contentType).startsWith('text/')) throw error
    }
  }

  #queryText(): string {
    const url = this.request.url
    const start = url.indexOf('?')
    return start === -1 ? '' : url.slice(start + 1)
  }
}
