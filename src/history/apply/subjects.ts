import { referTo } from '../../schema/inspect.js'
import { isUnnamedCopy } from '../../schema/markers/derived.js'
import type { Lookup } from '../../schema/schema.js'
import { jsonSchemaOf, whyUnreadable } from '../../schema/standard/convert.js'
import { isStandard } from '../../schema/standard/standard.js'
import { didYouMean } from '../../suggest.js'
import type { Follower } from '../copies/following.js'
import { quote } from '../edit/editor.js'
import { idsOf } from '../edit/extensions.js'
import type { Subject } from '../edit/schema-editor.js'
import type { History } from '../history.js'
import type { Shapes } from '../shapes.js'
import type { Task } from './agenda.js'

/** A subject, which may be a marked copy that follows the instruction. */
export type Followed = Subject & { follower?: Follower }

/** The named schemas that a task edits, each with the id that it was given by. */
export function namedSubjects(
  { instruction, change, ids }: Task,
  shapes: Shapes,
  lookup: Lookup,
): (Subject & { name: string })[] {
  // A schema that extends another of them follows its fields anyway.
  const follows = (id: string): boolean =>
    !instruction.kind.startsWith('schema.') &&
    idsOf(referTo(id), lookup).some((base) => base !== id && ids.includes(base) && base !== shapes.library.original(id))
  return ids
    .filter((id) => shapes.of(id) && !follows(id))
    .map((name) => {
      const key = instruction.kind === 'schema.had' ? name : shapes.library.original(name)
      return { name, key, id: key, label: `${change.label}: ${name}` }
    })
}

/** The same, with the marked copies that follow them. One that the task names too is edited once, as a follower. */
export function withFollowers(
  named: readonly (Subject & { name: string })[],
  followers: readonly Follower[],
  { instruction, change }: Task,
  { shapes, copies }: History,
): (Followed & { name: string })[] {
  const copySubject = (name: string, follower?: Follower): Followed & { name: string } => {
    const key = instruction.kind === 'schema.had' ? name : shapes.library.original(name)
    const relation = isUnnamedCopy(name) || !follower ? '' : `, a copy of ${copies.sourcesOf(name)[0]},`
    return { name, key, id: key, label: `${change.label}: ${copies.nameOf(name)}${relation}`, follower }
  }
  return [
    ...named
      .filter(({ name }) => !followers.some(({ id }) => id === name))
      .map((subject) => (isUnnamedCopy(subject.name) ? copySubject(subject.name) : subject)),
    ...followers.map((follower) => copySubject(follower.id, follower)),
  ]
}

/** The problems with what a task is aimed at. Without an app, an id may yet come to be known. */
export function unknownSubjects(
  { change, ids }: Task,
  schemas: readonly (object | string)[],
  { shapes, routes }: History,
): string[] {
  const unnamed = schemas
    .filter((schema) => shapes.idOf(schema) === undefined)
    .map((schema) => {
      const read = jsonSchemaOf(schema)
      if (!read && isStandard(schema)) return `the schema that it is aimed at ${whyUnreadable(schema)}.`
      const fields = Object.keys(read?.properties ?? {})
        .slice(0, 5)
        .join(', ')
      if (isStandard(schema)) {
        return `the schema${fields && ` with the fields ${fields}`} has no id. Give it one: .meta({ id }) in Zod, v.metadata({ id }) in Valibot, or a title in ArkType. Extend, pick, omit and partial drop it.`
      }
      return `the schema${fields && ` with the fields ${fields}`} has no $id. Give it one; Type.Partial, Omit, Pick and Composite drop it.`
    })
  const unknown = (routes ? ids.filter((id) => !shapes.of(id)) : []).map((id) => {
    const hint = didYouMean(id, shapes.library.ids()) || " Pass the schema itself, or list it in the bundle's schemas."
    return `no schema has the $id ${quote(id)}.${hint}`
  })
  return [...unnamed, ...unknown].map((problem) => `${change.label}: ${problem}`)
}
