import { once } from '../../cached.js'
import { quote } from '../../history/edit/editor.js'
import { mapNames, type Name, pathTooLong, spell } from '../../history/fields/names.js'
import { readSpelling, writeDotted } from '../../history/fields/spelling.js'
import { ConverterMisuse, Refusal } from '../../history/steps/converters.js'
import { acceptsNull, membersOf, referTo } from '../../schema/inspect.js'
import type { FieldOfMeaning } from '../../schema/markers/field-of.js'
import type { ConverterContext } from '../../versions/instruction.js'
import { blame } from '../runtime/runtime.js'
import { isSample } from '../samples.js'
import { FieldPaths } from './field-paths.js'
import { isMidway, type MarkedMigrations, type Respeller, type Span } from './span.js'

type Rename = (name: string, context: ConverterContext) => readonly string[]

/** Converts the values that `fieldOf` marks. */
export const respellNames: Respeller = (span, migrations) => {
  const { history } = migrations
  const { value, from, to, place } = span
  const fields = new FieldPaths(history, referTo(value.target as string), {
    ...span,
    isMidway: isMidway(span, history),
  })
  const rename = from < to ? renameDown(fields) : renameUp(fields, span, migrations)
  const lookup = history.shapes.lookupAt(to)
  const nothing = place !== 'required' ? undefined : acceptsNull(referTo(value.id), lookup) ? null : ''
  const members = new Set(membersOf(referTo(value.id), lookup))

  const entriesOf = (text: string, context: ConverterContext): string[] => {
    const entries = mapNames(text, (name) => rename(name, context))
    // The branches of a union may give a field several names, of which an enum may have fewer.
    const allowed = entries.length > 1 && !text.includes(',') ? entries.filter((entry) => members.has(entry)) : []
    return allowed.length > 0 ? allowed : withoutNewRepeats(entries, text.split(','))
  }
  const asItems = (text: string, context: ConverterContext): string[] => {
    const entries = entriesOf(text, context)
    return text.includes(',') && entries.length > 0 ? [entries.join(',')] : entries
  }
  const convertList = (list: readonly unknown[], context: ConverterContext): unknown[] => {
    const convertItem = (item: unknown): unknown[] =>
      typeof item === 'string' ? asItems(item, context) : [Array.isArray(item) ? convertList(item, context) : item]
    return withoutNewRepeats(list.flatMap(convertItem), list)
  }
  return (given, context) => {
    if (Array.isArray(given)) {
      const list = convertList(given, context)
      // With no default of its own, the version gets head's.
      return list.length === 0 && given.length > 0 && isSample(context) && !place ? undefined : list
    }
    if (typeof given !== 'string') return given
    if (place === 'item') return asItems(given, context)
    const entries = entriesOf(given, context)
    if (entries.length < 2 || !entries.every((entry) => members.has(entry)))
      return entries.length > 0 ? entries.join(',') : nothing
    if (from < to) return entries[0]
    throw new Refusal(`names ${quote(given)}, which has become several fields where only one can be named`)
  }
}

/** A field that the client lacks is left out, unless it is a part of one that the client has. */
function renameDown(fields: FieldPaths): Rename {
  return (text, context) => {
    const name = fields.read(text)
    if (typeof name !== 'object') return name === 'too long' ? [] : [text]
    const { isForeign, paths, derived } = fields.follow(name.path)
    if (isForeign) return [text]
    // A default has to find its way back up.
    const found = paths.length === 0 && derived.length === 1 && !isSample(context) ? derived : paths
    return found.map((path) => spell(name, path))
  }
}

function renameUp(fields: FieldPaths, span: Span, { history }: MarkedMigrations): Rename {
  const { value, from, to, whole, change } = span
  const root = referTo(value.target as string)
  const { otherwise } = value.meaning as FieldOfMeaning
  const midway = isMidway(span, history)
  const toClient = once(() => new FieldPaths(history, root, { from, to: whole.from, whole, isMidway: true }))
  const fromHead = once(() => new FieldPaths(history, root, { from: 0, to }))

  /** `otherwise` is written for head, and the way may end before that. */
  const instead = (sent: string, name: Name): readonly string[] | undefined => {
    try {
      const given = otherwise?.(sent) ?? askByLastName(name)
      if (given === undefined || given === null) return undefined
      const names: unknown[] = [given].flat()
      if (!names.every((each) => typeof each === 'string')) {
        throw new ConverterMisuse('(`otherwise`) must return a name, a list of names, or nothing')
      }
      return names.flatMap((each) => mapNames(each, (text) => [inStyleOf(name, fromHead().migrate(text) ?? text)]))
    } catch (error) {
      throw blame(change, error)
    }
  }
  /** So that `otherwise` need know a field by one name, whatever older versions called it. */
  const askByLastName = (name: Name): ReturnType<NonNullable<typeof otherwise>> => {
    const last = writeDotted(fields.follow(name.path).last)
    return last === name.text && !midway ? undefined : otherwise?.(last)
  }

  return (text) => {
    const name = fields.read(text)
    if (name === 'too long') throw pathTooLong()
    if (!name) return [text]
    const { isForeign, paths, movedOut } = fields.follow(name.path)
    // Further on, such a name is not the client's.
    if (isForeign && midway) return [text]
    if (isForeign) throw new Refusal(`names ${quote(text)}, which is no field in this version`)
    // A client that selects an object expects all that its version has in it.
    if (paths.length > 0) return [...paths, ...movedOut].map((path) => spell(name, path))
    const sent = (midway && toClient().migrate(text)) || text
    const names = instead(sent, name)
    if (!names) throw new Refusal(`names ${quote(sent)}, which can no longer be used here`)
    return names
  }
}

function inStyleOf(name: Name, text: string): string {
  const path = readSpelling(text)?.path
  return path ? name.write(path) : text
}

/** Two old names may have become one. A list that came with repeats may keep them. */
function withoutNewRepeats<Item>(items: Item[], before: readonly unknown[]): Item[] {
  return new Set(before).size === before.length ? [...new Set(items)] : items
}
