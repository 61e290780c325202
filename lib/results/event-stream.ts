import { percentEncode } from '../request/header-text.js'
import { toPlain } from './plain-data.js'

/** One event of a `text/event-stream`, where it needs more than data. */
export class ServerSentEvent {
  /** Text, or a value for JSON. */
  readonly data: unknown
  /** The event's type. A line break in it is percent-encoded. */
  readonly event: string | undefined
  /** What the client sends back in Last-Event-ID. A line break in it is percent-encoded. */
  readonly id: string | undefined
  /** Milliseconds that the client waits before it reconnects. */
  readonly retry: number | undefined

  constructor(fields: { data: unknown; event?: string; id?: string; retry?: number }) {
    this.data = fields.data
    this.event = fields.event
    this.id = fields.id
    this.retry = fields.retry
  }
}

function toJsonText(value: unknown): string {
  return JSON.stringify(toPlain(value)) ?? 'null'
}

function field(name: string, value: string | number | undefined): string {
  return value === undefined
    ? ''
    : `${name}: ${String(value).replace(/[\r\n\0]+/g, percentEncode)}\n`
}

export function formatEvent(item: unknown): string {
  const { data, event, id, retry } =
    item instanceof ServerSentEvent ? item : new ServerSentEvent({ data: item })
  const lines = (typeof data === 'string' ? data : toJsonText(data)).split(/\r\n|\r|\n/)
  return `${field('event', event)}${field('id', id)}${field('retry', retry)}${lines.map((line) => `data: ${line}\n`).join('')}\n`
}

export function formatJsonLine(item: unknown): string {
  return `${toJsonText(item instanceof ServerSentEvent ? item.data : item)}\n`
}
