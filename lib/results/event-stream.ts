import { percentEncode } from '../request/header-text.js'

/**
 * One event of a `text/event-stream`, where it needs more than data, or has none.
 * @example yield new ServerSentEvent({ event: 'arrival', id: '7', data: pet })
 * @example yield new ServerSentEvent({ comment: 'heartbeat' })
 */
export class ServerSentEvent<T = unknown> {
  /** Text, or a value for JSON. Without it the event has no data line. */
  readonly data: T
  /** The event's type. A line break in it is percent-encoded. */
  readonly event: string | undefined
  /** What the client sends back in Last-Event-ID. A line break in it is percent-encoded. */
  readonly id: string | undefined
  /** Milliseconds that the client waits before it reconnects. */
  readonly retry: number | undefined
  /** Text that clients ignore. It keeps an idle connection open. */
  readonly comment: string | undefined

  constructor(fields: { data?: T; event?: string; id?: string; retry?: number; comment?: string }) {
    this.data = fields.data as T
    this.event = fields.event
    this.id = fields.id
    this.retry = fields.retry
    this.comment = fields.comment
  }
}

/** Gives the JSON text of an item's data. With `isBare` the item is that data, and no event. */
export type ToJson = (data: unknown, isBare: boolean) => string

function field(name: string, value: string | number | undefined): string {
  if (value === undefined) return ''
  return `${name}: ${String(value).replace(/[\r\n\0]+/g, percentEncode)}\n`
}

/** Each line of the text is a field of its own. */
function fieldLines(name: string, text: string | undefined): string {
  const lines = text?.split(/\r\n|\r|\n/) ?? []
  return lines.map((line) => `${name}: ${line}\n`).join('')
}

export function formatEvent(item: unknown, toJson: ToJson): string {
  const { data, event, id, retry, comment } =
    item instanceof ServerSentEvent
      ? (item as ServerSentEvent)
      : new ServerSentEvent({ data: item })
  const text = typeof data === 'string' || data === undefined ? data : toJson(data, data === item)
  const head = field('event', event) + field('id', id) + field('retry', retry)
  return `${fieldLines('', comment)}${head}${fieldLines('data', text)}\n`
}

/** An event without data has no line. */
export function formatJsonLine(item: unknown, toJson: ToJson): string {
  if (!(item instanceof ServerSentEvent)) return `${toJson(item, true)}\n`
  return item.data === undefined ? '' : `${toJson(item.data, false)}\n`
}
