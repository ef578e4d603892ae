import { referTo, typesOf } from '../../schema/inspect.js'
import { readPointer, writePointer } from '../../schema/json-pointer.js'
import type { MarkedKind } from './kind.js'
import { withMembersMapped } from './members.js'
import { olderPaths } from './older-paths.js'

export const patchOfKind: MarkedKind = {
  older(node, { target }, round, editor, history) {
    const olderOf = olderPaths(target as string, round, history)
    const older = (member: string): string[] => {
      const path = readPointer(member)
      return path ? olderOf(path).map(writePointer) : [member]
    }
    return withMembersMapped(node, older, editor, 'value')
  },

  problems({ id, target }, { shapes, records }) {
    if (!typesOf(referTo(id), shapes.lookupAt(0)).includes('array')) {
      return ['is no list. Mark the list of operations, not one of them.']
    }
    const [own, reached] = [shapes.reach([id]), shapes.reach([target as string])]
    const isMoved = (key: string): boolean => records.some(({ entries }) => entries.has(key))
    const shared = [...own].find((key) => key !== id && reached.has(key) && isMoved(key))
    if (shared === undefined || reached.has(id)) return []
    return [`holds ${shapes.describe(shared)}, so its values would be migrated twice. Let \`value\` be anything.`]
  },
}
