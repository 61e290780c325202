import { GetMapping, RestController, ServerSentEvent } from 'fastify-web-mvc'
import { Clinic } from '../clinic/clinic.js'

@RestController('/events')
export class EventsController {
  constructor(private readonly clinic: Clinic) {}

  /** Streams each change to an owner, as the event `created`, `updated` or `deleted`. */
  @GetMapping({ produces: 'text/event-stream' })
  async *changes(signal: AbortSignal) {
    // The signal aborts when the client leaves or the app closes, and that ends the subscription.
    for await (const { kind, ownerId } of this.clinic.changes(signal)) {
      yield new ServerSentEvent({ event: kind, data: { ownerId } })
    }
  }
}
