import type { FastifyBaseLogger } from 'fastify'
import { Event } from './schemas.js'
import { versions } from './versions.js'

export interface Subscriber {
  url: string
  version: string
}

/** Posts events in the subscriber's version, once each, and skips those that it lacks. A real API would retry from a queue. */
export class Webhooks {
  readonly #log: FastifyBaseLogger
  readonly #subscriber?: Subscriber
  readonly #pending = new Set<Promise<void>>()

  constructor(log: FastifyBaseLogger, subscriber?: Subscriber) {
    this.#log = log
    this.#subscriber = subscriber && { url: subscriber.url, version: versions.resolve(subscriber.version).value }
  }

  /** Returns at once: a slow or broken subscriber must not fail the request that caused the event. */
  post(event: Event): void {
    if (!this.#subscriber) return
    const delivery = deliver(event, this.#subscriber)
      .catch((err: unknown) => this.#log.warn({ err, event: event.id }, 'webhook not delivered'))
      .finally(() => this.#pending.delete(delivery))
    this.#pending.add(delivery)
  }

  async settled(): Promise<void> {
    await Promise.all(this.#pending)
  }
}

async function deliver(event: Event, { url, version }: Subscriber): Promise<void> {
  if (!versions.existsAt(Event, event, version)) return
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-api-version': version },
    body: JSON.stringify(versions.migrate(Event, event, { to: version })),
    signal: AbortSignal.timeout(5000),
  })
  await response.body?.cancel()
  if (!response.ok) throw new Error(`The subscriber answered ${response.status}`)
}
