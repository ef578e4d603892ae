import { cached } from '../../cached.js'
import type { Shape } from '../../schema/model/shape.js'
import { BOTH, NEITHER, REQUEST, RESPONSE } from '../keywords.js'
import type { Reader } from '../source.js'

/** The directions in which a field of this shape travels. */
export function directionsOf(field: Shape): number {
  if (field.keywords.has('readOnly')) return RESPONSE
  return field.keywords.has('writeOnly') ? REQUEST : BOTH
}

/** In which directions each named schema of one side is used. It reads nothing until it is asked. */
export class Usage {
  readonly #reader: Reader
  readonly #direct = new Map<string, number>()
  readonly #heirs = new Map<string, Set<Shape>>()
  readonly #shapes = new Map<Shape, number>()
  #roots: [schema: unknown, directions: number][] = []

  constructor(reader: Reader) {
    this.#reader = reader
  }

  add(schema: unknown, directions: number): void {
    this.#roots.push([schema, directions])
  }

  of(name: string): number {
    return this.heirsOf(name).reduce((all, heir) => all | (this.#shapes.get(heir) ?? NEITHER), this.directly(name))
  }

  /** The directions in which it is used itself, and not as the base of another. */
  directly(name: string): number {
    this.#walk()
    return this.#direct.get(name) ?? NEITHER
  }

  /** The directions in which it is used at a place that does not add null to it. */
  withoutNull(name: string): number {
    this.#walk()
    const uses = [...this.#shapes].filter(([{ target, takesNull }]) => target === name && !takesNull)
    return uses.reduce((all, [, directions]) => all | directions, NEITHER)
  }

  /** The shapes in use that extend a named schema, however remotely. */
  heirsOf(name: string): Shape[] {
    this.#walk()
    return [...(this.#heirs.get(name) ?? [])]
  }

  #walk(): void {
    if (this.#roots.length === 0) return
    const reader = this.#reader
    const pending = this.#roots.map(([schema, directions]): [Shape, number] => [reader.read(schema), directions])
    this.#roots = []
    for (const [shape, reached] of pending) {
      const known = this.#shapes.get(shape) ?? NEITHER
      if ((known | reached) === known) continue
      this.#shapes.set(shape, known | reached)
      if (shape.target !== undefined) {
        this.#direct.set(shape.target, (this.#direct.get(shape.target) ?? NEITHER) | reached)
        pending.push([reader.definition(shape.target), reached])
      } else if (shape.bases.length > 0) {
        for (const base of reader.namesIn(shape)) cached(this.#heirs, base, () => new Set()).add(shape)
      }
      for (const inner of shape.children.values()) pending.push([reader.read(inner), reached])
      for (const inner of shape.branches ?? []) pending.push([reader.read(inner), reached])
      for (const inner of shape.fields.values()) {
        const field = reader.read(inner)
        pending.push([field, reached & directionsOf(reader.expand(field))])
      }
    }
  }
}
