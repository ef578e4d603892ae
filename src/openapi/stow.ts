import { isRecord, mapValues } from '../schema/schema.js'

const TICKET = 'x-stowed'

/**
 * Carries values through `@fastify/swagger` unread. It lays out operations well, but rewrites what is inside them:
 * it drops the keywords beside a `$ref` and all patterns but one, and edits examples and defaults as if they were schemas.
 */
export class Stowage {
  readonly #values: unknown[] = []

  /** A ticket that stands for `value`. Keys written beside it are added to the value when it is restored. */
  stow(value: unknown): Record<string, unknown> {
    return { [TICKET]: this.#values.push(value) - 1 }
  }

  restore(node: unknown): unknown {
    if (Array.isArray(node)) return node.map((item) => this.restore(item))
    if (!isRecord(node)) return node
    const { [TICKET]: ticket, ...rest } = mapValues(node, (value) => this.restore(value))
    if (typeof ticket !== 'number') return rest
    const value = this.#values[ticket]
    const added = Object.entries(rest).filter(([, each]) => each !== undefined)
    return isRecord(value) ? { ...value, ...Object.fromEntries(added) } : value
  }
}
