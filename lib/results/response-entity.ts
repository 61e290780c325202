import { validateHeaderName } from 'node:http'
import { create as contentDisposition } from 'content-disposition'
import { toEntityTag, toHeaderValue, toLocation } from '../request/header-text.js'

type HeaderLines = readonly (readonly [name: string, value: string])[]

/**
 * A status, headers and a body. Immutable: each method gives a new entity, and any of them can be
 * returned.
 * @example return ResponseEntity.created(`/pets/${pet.id}`).body(pet)
 */
export class ResponseEntity<T = undefined> {
  /** The status. */
  readonly statusCode: number
  /** The body, which is written like a result of a `@RestController`. */
  readonly payload: T
  /** @internal Names are in lower case. */
  readonly lines: HeaderLines

  /** @internal */
  constructor(statusCode: number, lines: HeaderLines, payload: T) {
    this.statusCode = statusCode
    this.lines = lines
    this.payload = payload
  }

  /** Any status. */
  static status(status: number): ResponseEntity {
    return new ResponseEntity(status, [], undefined)
  }

  /** 200, with a body or without. */
  static ok<T = undefined>(body?: T): ResponseEntity<T> {
    return new ResponseEntity(200, [], body as T)
  }

  /** 201, with a Location. */
  static created(location: string | URL): ResponseEntity {
    return new ResponseEntity(201, [['location', toLocation(String(location))]], undefined)
  }

  /** 202. */
  static accepted(): ResponseEntity {
    return ResponseEntity.status(202)
  }

  /** 204. */
  static noContent(): ResponseEntity {
    return ResponseEntity.status(204)
  }

  /** 400. */
  static badRequest(): ResponseEntity {
    return ResponseEntity.status(400)
  }

  /** 404. */
  static notFound(): ResponseEntity {
    return ResponseEntity.status(404)
  }

  /** A copy of the headers. */
  get headers(): Headers {
    return new Headers(this.lines as [string, string][])
  }

  /**
   * Adds values to a header. What a header cannot hold, such as a line break, is percent-encoded.
   */
  header(name: string, ...values: string[]): this {
    validateHeaderName(name)
    const key = name.toLowerCase()
    const added = values.map(
      (value) => [key, key === 'etag' ? toEntityTag(value) : toHeaderValue(String(value))] as const
    )
    return this.#withLines([...this.lines, ...added])
  }

  /** Sets the Content-Type, which is then not negotiated. */
  contentType(type: string): this {
    return this.#replacing('content-type', type)
  }

  /**
   * Sets the ETag, adding its quotes. A GET whose preconditions match it is answered with 304 or
   * 412.
   */
  etag(tag: string): this {
    return this.#replacing('etag', toEntityTag(tag))
  }

  /** Sets Last-Modified. A GET whose preconditions match it is answered with 304 or 412. */
  lastModified(date: Date): this {
    return this.#replacing('last-modified', date.toUTCString())
  }

  /** Has the browser save the body under this name. */
  attachment(filename: string): this {
    // Half a surrogate pair has no encoding.
    return this.#replacing(
      'content-disposition',
      contentDisposition(Buffer.from(filename).toString())
    )
  }

  /** Sets the body. */
  body<B>(body: B): ResponseEntity<B> {
    return new ResponseEntity(this.statusCode, this.lines, body)
  }

  #replacing(name: string, value: string): this {
    return this.#withLines([
      ...this.lines.filter(([other]) => other !== name),
      [name, toHeaderValue(value)]
    ])
  }

  #withLines(lines: HeaderLines): this {
    return new ResponseEntity(this.statusCode, lines, this.payload) as this
  }
}

/** @internal The first value of a header. `headers` would load all of Node's fetch. */
export function firstHeader({ lines }: ResponseEntity<unknown>, name: string): string | undefined {
  return lines.find(([other]) => other === name)?.[1]
}
