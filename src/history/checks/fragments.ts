import { once } from '../../cached.js'
import type { Fate } from '../../schema/edit/rules.js'
import { type Schema, sameJson } from '../../schema/schema.js'
import { visitSchemas } from '../../schema/walk.js'
import type { Change } from '../../versions/timeline.js'
import { quote } from '../edit/editor.js'
import { mentionsOf } from '../owners.js'
import type { Shapes } from '../shapes.js'

/**
 * A reference into a schema, such as `User#/properties/state`, stands for that part as head has it. So a change that
 * alters the part in `User` must alter the reference too.
 */
export class Fragments {
  readonly #shapes: Shapes
  readonly #altered = new Map<string, { change: Change; label: string }>()
  /** The references whose part is still as head has it. */
  readonly #intact: () => Set<string> = once(() => {
    const lookup = this.#shapes.lookupAt(0)
    const ids = this.#shapes.keys().flatMap((key) => [...mentionsOf(lookup(key) ?? {})])
    return new Set(ids.filter((id) => id.includes('#/') && !/#\/(?:\$defs|definitions)\/[^/]+$/.test(id)))
  })

  constructor(shapes: Shapes) {
    this.#shapes = shapes
  }

  noteEdit(
    { id, label }: { id: string | undefined; label: string },
    change: Change,
    before: Schema,
    after: Schema,
    fates: readonly Fate[],
  ): void {
    const lookup = this.#shapes.lookupAt(0)
    for (const fragment of this.#intact()) {
      const part = fragment.startsWith(id?.includes('#') ? `${id}/` : `${id}#/`) ? lookup(fragment) : undefined
      if (!part || count(after, part) >= count(before, part)) continue
      const segments = fragment.split('/')
      const about = (fate: Fate): boolean => fate.name !== undefined && segments.includes(fate.name)
      if (fates.some((fate) => fate.is === 'removed' && about(fate))) this.#intact().delete(fragment)
      else if (
        fates.length === 0 ||
        fates.some((fate) => about(fate) || fate.holder.some((name) => segments.includes(name)))
      ) {
        this.#intact().delete(fragment)
        this.#altered.set(fragment, { change, label })
      }
    }
  }

  /** `isChanged` tells whether a version has an instruction for a schema. */
  problems(isChanged: (id: string, version: string) => boolean): string[] {
    return [...this.#altered]
      .filter(([fragment, { change }]) => !isChanged(fragment, change.version))
      .map(
        ([fragment, { label }]) =>
          `${label} changes the part that ${quote(fragment)} refers to, and such a reference cannot follow. Give that part an $id, and refer to it by that.`,
      )
  }
}

function count(schema: Schema, part: Schema): number {
  let found = 0
  visitSchemas(schema, (node) => {
    if (sameJson(node, part)) found++
  })
  return found
}
