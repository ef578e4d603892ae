import { cached } from '../../cached.js'
import { fieldNames, type JsonType, referTo, typesOf } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { nodesOf } from '../../schema/walk.js'
import { quote } from '../edit/editor.js'
import { mapNames, readName, spell } from '../fields/names.js'
import { Passage } from '../fields/passage.js'
import { aroundItems } from './inherit.js'
import type { MarkedKind } from './kind.js'
import { withMembersMapped } from './members.js'
import { olderPaths } from './older-paths.js'

export const fieldOfKind: MarkedKind = {
  older(node, { target }, round, editor, history) {
    const olderOf = olderPaths(target as string, round, history)
    const isField = (name: string): boolean =>
      fieldNames(referTo(target as string), history.shapes.lookupAt(round.from)).has(name)
    const olderNames = (text: string): string[] => {
      const name = readName(text, isField)
      return typeof name === 'object' ? olderOf(name.path).map((path) => spell(name, path)) : [text]
    }
    const known = new Map<string, string[]>()
    const older = (member: string): string[] =>
      cached(known, member, () => {
        const names = mapNames(member, olderNames)
        const members = member.includes(',') && names.length > 0 ? [names.join(',')] : names
        const [to = member] = members
        if (to !== member) editor.notes.fates.push({ holder: [], is: 'respelled', member, to })
        return members
      })
    return withMembersMapped(node, older, editor)
  },

  problems({ id, target }, history) {
    const { shapes, timeline } = history
    if (!holdsText(referTo(id), shapes.lookupAt(0)))
      return ['is no text and no list of texts, so it can name no field.']
    for (const { value } of timeline.versions) {
      const stage = timeline.stageOf(value)
      const passage = new Passage(history, referTo(target as string), { from: stage, to: 0 })
      const words = nodesOf(referTo(id), shapes.lookupAt(stage)).flatMap(({ pattern }) => wordsIn(pattern))
      const stale = words.find((word) => passage.isForeign([word]) && passage.read([word], 0).depth > 0)
      if (stale === undefined) continue
      return [
        `has a pattern that names ${quote(stale)}, which version ${value} lacks. List the names in an enum, which follows by itself, or give that version its own pattern with had().`,
      ]
    }
    return []
  },
}

function holdsText(schema: Schema, lookup: Lookup): boolean {
  const nodes = aroundItems(schema, lookup)
  const takes = (type: JsonType): boolean => nodes.some((node) => typesOf(node, lookup).includes(type))
  return takes('string') || (takes('array') && nodes.every(({ items }) => !items))
}

/** The names that a pattern spells out, as opposed to its classes, escapes and counts. */
function wordsIn(pattern: unknown): string[] {
  if (typeof pattern !== 'string') return []
  return pattern.replace(/\\.|\[(?:\\.|[^\]])*\]|\{[^}]*\}/g, ' ').match(/\w+/g) ?? []
}
