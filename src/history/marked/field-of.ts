import { cached } from '../../cached.js'
import { facets, itemsOf, referTo, typesOf } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { nodesOf, reachable } from '../../schema/walk.js'
import { quote } from '../editor.js'
import { mapNames, readName } from '../fields/names.js'
import { Passage, pathsIn } from '../fields/passage.js'
import type { MarkedKind } from './kind.js'
import { withMembersMapped } from './members.js'

export const fieldOfKind: MarkedKind = {
  older(node, { target }, round, editor, history) {
    const passage = new Passage(history, referTo(target as string), { ...round, rounds: [round] })
    const known = new Map<string, string[]>()
    const older = (member: string): string[] =>
      cached(known, member, () => {
        const names = mapNames(member, (text) => olderNames(text, passage))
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

/** A name that is not of the newer side stays. */
function olderNames(text: string, passage: Passage): string[] {
  const name = readName(text, (each) => passage.read([each], passage.from).depth > 0)
  if (typeof name !== 'object' || passage.isForeign(name.path, true)) return [text]
  return pathsIn(passage.trace(name.path)).map(name.write)
}

function holdsText(schema: Schema, lookup: Lookup): boolean {
  const inner = (each: Schema): Schema[] =>
    facets(each, lookup).flatMap((node) => [...itemsOf(node).tuple, itemsOf(node).rest ?? []].flat())
  return [...reachable([schema], inner)].some(
    (each) => typesOf(each, lookup).includes('string') || isAnyList(each, lookup),
  )
}

function isAnyList(schema: Schema, lookup: Lookup): boolean {
  return typesOf(schema, lookup).includes('array') && facets(schema, lookup).every((node) => !node.items)
}

/** The names that a pattern spells out, as opposed to its classes, escapes and counts. */
function wordsIn(pattern: unknown): string[] {
  if (typeof pattern !== 'string') return []
  return pattern.replace(/\\.|\[(?:\\.|[^\]])*\]|\{[^}]*\}/g, ' ').match(/\w+/g) ?? []
}
