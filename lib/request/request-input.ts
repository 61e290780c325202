import type { FastifyRequest } from 'fastify'
import { charsetOf, decodeText } from '../charset.js'
import { limitError } from '../errors.js'
import type { Eventually } from '../eventually.js'
import type { Limits } from '../limits.js'
import type { MultipartFile } from '../types/multipart-file.js'
import { dictionary, isPlainObject, listOf, quote, type Dictionary } from '../values.js'
import { cookiesOf } from './cookies.js'
import { editsBetween, withEdits, withoutKeys, type Edits } from './edits.js'
import { editedFieldsOf, formOf } from './form-fields.js'
import { bareNamesInForm } from './form.js'
import { FORM, isJson, mediaTypeOf, MULTIPART } from './media-types.js'
import { readMultipart, type Part } from './multipart.js'
import { addValue, countPairs, NOTHING, type Parameters } from './parsing.js'
import type { PartStore } from './part-store.js'
import { payloadOf, type Payload } from './payload.js'
import {
  bareNamesInQuery,
  queryEditsOf,
  queryOf,
  queryTextOf,
  type QuerySettings
} from './query.js'

/** How the input of one mapping's requests is read. */
export type InputSettings = QuerySettings

function countValues(values: Parameters): number {
  return Object.values(values).reduce((count, value) => count + listOf(value).length, 0)
}

function merge(sources: readonly Parameters[], limits: Limits): Parameters {
  const count = sources.reduce((sum, values) => sum + countValues(values), 0)
  if (count > limits.parameters) throw limitError('parameters', limits)
  const merged: Parameters = dictionary()
  for (const [name, values] of sources.flatMap((source) => Object.entries(source))) {
    if (merged[name] === undefined) merged[name] = values
    else merged[name] = [...listOf(merged[name]), ...listOf(values)]
  }
  return merged
}

/** Undefined for a part of a binary type. It is no parameter, but `@RequestPart` can take it. */
function textOf({ name, contentType, charset }: Part, content: Buffer): string | undefined {
  try {
    return decodeText(content, charset, `the multipart field ${quote(name)}`)
  } catch (error) {
    if (contentType === undefined || mediaTypeOf(contentType).startsWith('text/')) throw error
    return undefined
  }
}

const isData = (body: unknown): boolean => isPlainObject(body) || Array.isArray(body)

/** A request's parameters, cookies and uploads, each read when first asked for. */
export class RequestInput {
  #query: Parameters | undefined = undefined
  #form: Parameters | undefined = undefined
  #parameters: Parameters | undefined = undefined
  #cookies: Dictionary<string> | undefined = undefined
  #bareNames: ReadonlySet<string> | undefined = undefined
  #multipartFields: Parameters | undefined = undefined
  parts: readonly Part[] | undefined = undefined
  files: Dictionary<MultipartFile | MultipartFile[]> = NOTHING

  constructor(
    private readonly request: FastifyRequest,
    private readonly settings: InputSettings
  ) {}

  get payload(): Payload | undefined {
    return payloadOf(this.request)
  }

  get mediaType(): string {
    return mediaTypeOf(this.request.headers['content-type'])
  }

  /** Whether the client has sent a body, or a hook has put one in its place. */
  get hasBody(): boolean {
    return this.#isBodySent() || this.#isBodyOfHook()
  }

  /**
   * Whether `request.body` is data to bind as JSON is, although the media type is not JSON: a
   * parser that the host has for that type has made it, or a hook has.
   */
  get hasHostData(): boolean {
    const { payload, mediaType, request } = this
    if (isJson(mediaType) || mediaType === FORM || !isData(request.body)) return false
    if (!this.#isBodySent()) return this.#isBodyOfHook()
    if (mediaType === MULTIPART || payload === undefined) return false
    return payload.isParsedByType || request.body !== payload.parsed
  }

  get hasUnreadMultipart(): boolean {
    return this.payload?.isUnread === true && this.mediaType === MULTIPART && this.#isBodySent()
  }

  /** The charset of what `readBytes` gives. */
  get charset(): string | undefined {
    const isReplaced = typeof this.#replacedBytes() === 'string'
    return isReplaced ? undefined : charsetOf(this.request.headers['content-type'])
  }

  get query(): Parameters {
    return (this.#query ??= queryOf(this.request, this.settings))
  }

  /** The fields of a urlencoded body, or of a multipart one once it is read. */
  get form(): Parameters {
    return (this.#form ??= this.#readForm())
  }

  /** The query, then the form. What a hook has set in one hides that key in the other. */
  get parameters(): Parameters {
    if (this.#parameters) return this.#parameters
    const { query, form } = this
    if (form === NOTHING) return (this.#parameters = query)
    if (query === NOTHING) return (this.#parameters = form)
    const setInQuery = queryEditsOf(this.request, this.settings)
    const setInForm = new Set(
      this.#editedFields().filter((key) => setInQuery.get(key) === undefined)
    )
    const hiddenInForm = [...setInQuery.keys()].filter((key) => !setInForm.has(key))
    const sources = [withoutKeys(query, setInForm), withoutKeys(form, hiddenInForm)]
    return (this.#parameters = merge(sources, this.settings.limits))
  }

  get cookies(): Dictionary<string> {
    return (this.#cookies ??= cookiesOf(this.request))
  }

  /**
   * Whether the query or the form has this name with no equals sign, as in `?dryRun`. It reads the
   * request's text again, so ask only about a value that is ''.
   */
  isBare(name: string): boolean {
    this.#bareNames ??= new Set([...bareNamesInQuery(this.#queryText()), ...this.#bareFields()])
    return this.#bareNames.has(name)
  }

  /** The body as it came, or the text or bytes that a hook has put in its place. */
  readBytes(): Eventually<Buffer> {
    const replaced = this.#replacedBytes()
    if (replaced !== undefined) return Buffer.from(replaced)
    return this.payload?.read() ?? Buffer.alloc(0)
  }

  /** Forgets what has been read, after code that may have edited the request. */
  reread(): void {
    this.#query = this.#form = this.#parameters = this.#cookies = undefined
  }

  /** Without a store, no file is written, and the whole body must fit in `bodyLimit`. */
  async readMultipart(store: PartStore | undefined): Promise<void> {
    const payload = this.payload as Payload
    const contentType = this.request.headers['content-type'] as string
    const queryParameters = countPairs(this.#queryText())
    const settings = { store, limits: this.settings.limits, queryParameters }
    this.parts = await readMultipart(payload, contentType, settings).catch((error: Error) => {
      throw payload.explain(error)
    })
    const fields: Parameters = dictionary()
    this.files = dictionary()
    for (const part of this.parts) {
      const { name, content } = part
      const text = Buffer.isBuffer(content) ? textOf(part, content) : undefined
      if (text !== undefined) addValue(fields, name, text)
      if (!Buffer.isBuffer(content)) addValue(this.files, name, content)
    }
    this.#multipartFields = fields
    this.reread()
  }

  #isBodySent(): boolean {
    const { payload, request } = this
    if (payload?.bytes) return payload.bytes.length > 0
    const { 'content-length': length, 'transfer-encoding': encoding } = request.headers
    if (length === '0') return false
    if (payload !== undefined) return true
    // A parser of the host may have had the stream to itself.
    const isAnnounced = (length ?? encoding ?? request.headers['content-type']) !== undefined
    return isAnnounced && request.body !== undefined
  }

  /** A hook's `request.body ??= {}` makes no body. */
  #isBodyOfHook(): boolean {
    const { body } = this.request
    if (body === undefined || body === null) return false
    if (this.mediaType !== FORM && body === this.payload?.parsed) return false
    return Object.keys(body).length > 0
  }

  #replacedBytes(): string | Buffer | undefined {
    const { body } = this.request
    const isBytes = typeof body === 'string' || Buffer.isBuffer(body)
    return isBytes && body !== this.payload?.parsed ? body : undefined
  }

  /** The payload of a urlencoded body. */
  #formPayload(): Payload | undefined {
    const { payload } = this
    const isRead = payload?.bytes !== undefined || payload?.failure !== undefined
    return isRead && this.mediaType === FORM ? payload : undefined
  }

  /** Hooks find no `request.body` for a multipart body or none, so all that is there is theirs. */
  #fieldsOfHooks(): Edits | undefined {
    const { body } = this.request
    if (body === undefined) return undefined
    const isTheirs = this.payload?.isParsedByHost !== true && !isJson(this.mediaType)
    const isFormLike = !this.#isBodySent() || (this.payload && this.mediaType === MULTIPART)
    return isTheirs && isFormLike ? editsBetween(undefined, body) : undefined
  }

  #readForm(): Parameters {
    const payload = this.#formPayload()
    if (payload) return formOf(this.request, payload, this.settings.limits)
    const fields = this.#multipartFields ?? NOTHING
    const edits = this.#fieldsOfHooks()
    return edits ? withEdits(fields, edits) : fields
  }

  #editedFields(): string[] {
    const payload = this.#formPayload()
    if (payload) return editedFieldsOf(this.request, payload, this.settings.limits)
    return [...(this.#fieldsOfHooks()?.keys() ?? [])]
  }

  #bareFields(): string[] {
    const bytes = this.#formPayload()?.bytes
    return bytes ? bareNamesInForm(bytes, charsetOf(this.request.headers['content-type'])) : []
  }

  #queryText(): string {
    return queryTextOf(this.request, this.settings.cutsAtSemicolon)
  }
}
