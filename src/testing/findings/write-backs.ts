import { namesOf } from '../../history/kinds/index.js'
import { keysOf } from '../../history/routes/route.js'
import { IDS } from '../../migration/merge/item-keys.js'
import type { VersionedRoute } from '../../plugin/api.js'
import { fieldNames, itemsOf } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { nodesOf } from '../../schema/walk.js'
import type { Instruction } from '../../versions/instruction.js'
import type { VerifyNote } from '../report.js'

/** Other libraries have a `merge` too, and ours is given a `version`. */
const CALLS_MERGE = /\.merge(?:Async)?\b.*\bversion\b/s

/**
 * Names what the older clients of a PUT cannot see, and so would reset. It is no warning: no handler runs, and this one
 * may keep the data in some way of its own.
 */
export function writeBackNotes({ migration, handler }: VersionedRoute): VerifyNote[] {
  const { route, changes } = migration
  const { method, path } = route.input
  if (method !== 'PUT') return []
  const { shapes, records } = migration.migrations.history
  const merges = CALLS_MERGE.test(String(handler))
  return changes.flatMap((index) => {
    const { body } = route.shapes.at(index).request
    const record = records[index]
    if (!body || !record || !route.livesAt(index + 1)) return []
    const parts = keysOf({ body })
    const unseenIn = (keys: Iterable<string>): string[] =>
      [...keys].flatMap((key) => record.entries.get(key) ?? []).flatMap(({ instruction }) => addedBy(instruction))
    const note = (unseen: string[], fix: string): VerifyNote[] => {
      const names = new Intl.ListFormat('en').format(new Set(unseen))
      const reason = `Clients before ${record.change.label} cannot see ${names}, which a handler that stores the body would reset`
      return unseen.length === 0 ? [] : [{ method, path, direction: 'request', reason, fix }]
    }
    const named = [...shapes.reach(parts, index)].filter((key) => !parts.includes(key))
    const inItems = fieldsOfItemsWithoutId(parts, shapes.lookupAt(index))
    return [
      merges
        ? note(
            unseenIn(named).filter((name) => inItems.has(name)),
            'Give the items of its list an `id`, by which merge() knows one that is renamed.',
          )
        : note(unseenIn(named), 'Pass it through versions.merge().'),
      note(unseenIn(parts), 'Aim the instruction at a named schema, which versions.merge() can follow.'),
    ].flat()
  })
}

/** Each name is quoted, as in a note. */
function fieldsOfItemsWithoutId(keys: readonly string[], lookup: Lookup): Set<string> {
  const namesIn = (schema: Schema): string[] => nodesOf(schema, lookup).flatMap((node) => [...fieldNames(node, lookup)])
  const items = keys
    .flatMap((key) => nodesOf(lookup(key) ?? {}, lookup))
    .flatMap<Schema>((node) => itemsOf(node).rest ?? [])
  const withoutId = items.filter((item) => !IDS.some((name) => fieldNames(item, lookup).has(name)))
  return new Set(withoutId.flatMap(namesIn).map((name) => JSON.stringify(name)))
}

function addedBy(instruction: Instruction | undefined): string[] {
  if (instruction?.kind !== 'field.didntExist' && instruction?.kind !== 'member.didntExist') return []
  return [JSON.stringify(namesOf(instruction).at(-1))]
}
