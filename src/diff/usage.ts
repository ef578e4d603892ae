import type { Shape } from '../schema/model/shape.js'
import { BOTH, NEITHER, REQUEST, RESPONSE } from './keywords.js'
import type { Reader } from './source.js'

/** The directions in which a field of this shape travels. */
export function directionsOf(field: Shape): number {
  if (field.keywords.has('readOnly')) return RESPONSE
  return field.keywords.has('writeOnly') ? REQUEST : BOTH
}

/** In which directions each named schema of one side is used. */
export class Usage {
  readonly #reader: Reader
  readonly #names = new Map<string, number>()
  readonly #shapes = new Map<Shape, number>()

  constructor(reader: Reader) {
    this.#reader = reader
  }

  add(schema: unknown, directions: number): void {
    const reader = this.#reader
    const pending: [Shape, number][] = [[reader.read(schema), directions]]
    for (const [shape, reached] of pending) {
      const known = this.#shapes.get(shape) ?? NEITHER
      if ((known | reached) === known) continue
      this.#shapes.set(shape, known | reached)
      for (const name of shape.target === undefined ? shape.bases : [shape.target]) {
        this.#names.set(name, this.of(name) | reached)
        pending.push([reader.definition(name), reached])
      }
      for (const inner of shape.children.values()) pending.push([reader.read(inner), reached])
      for (const inner of shape.branches ?? []) pending.push([reader.read(inner), reached])
      for (const inner of shape.fields.values()) {
        const field = reader.read(inner)
        pending.push([field, reached & directionsOf(reader.expand(field))])
      }
    }
  }

  of(name: string): number {
    return this.#names.get(name) ?? NEITHER
  }
}
