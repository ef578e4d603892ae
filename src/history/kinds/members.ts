import { withMembers } from '../../schema/edit/members.js'
import { membersOf } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import { writtenTypes } from '../../schema/values/scalars.js'
import { didYouMean } from '../../suggest.js'
import type { Member, Path, SchemaInstructions, StandIn } from '../../versions/instruction.js'
import { askingForMember } from '../apply/open-questions.js'
import { followAsItIs } from '../copies/follow-fields.js'
import { followMemberExisted } from '../copies/follow-schemas.js'
import {
  code,
  type Edit,
  type Editor,
  type Line,
  Mistake,
  NoEffect,
  type Paths,
  quote,
  type SchemaKind,
} from '../edit/editor.js'
import { editAt, unknownField } from '../edit/locate.js'
import { identitiesOf, leaveOut } from '../steps/omission.js'
import type { Direction, Kept, Step } from '../steps/steps.js'

export const memberDidntExist: SchemaKind<SchemaInstructions['member.didntExist']> = {
  edit: ({ path, member, ...standIn }, root, editor) =>
    editEnum(root, path, member, editor, (node, members) => {
      if (!members.includes(member)) return undefined
      const others = members.filter((each) => each !== member)
      if (others.length === 0) return withoutBranch(node, member, standIn, editor)
      const kept = editor.lineage(node).hide(member, editor.change)
      const older = withMembers(node, (each) => (each === member ? [] : [each]), editor)
      return {
        node: omitting(older, member, standIn, 'down', editor),
        down: standInFor(member, standIn, others, kept, editor),
        up: [],
      }
    }),

  describe: ({ path, member }, subject) => [
    line('member.added', path, subject, `can now be ${code(member)}`, { breaking: 'down', after: member }),
  ],

  paths: inPlace,
  members: ({ member }) => [member],
  follow: followAsItIs,
}

export const memberExisted: SchemaKind<SchemaInstructions['member.existed']> = {
  edit: ({ path, member, ...standIn }, root, editor) =>
    editEnum(root, path, member, editor, (node, members) => {
      if (members.includes(member)) throw new NoEffect(alreadyHas(member))
      const kept = editor.lineage(node).restore(member, editor.change)
      const last = members.findLast((each) => each !== null)
      const older = withMembers(node, (each) => (each === last ? [each, member] : [each]), editor)
      return {
        node: omitting(older, member, standIn, 'up', editor),
        down: [],
        up: standInFor(member, standIn, members, kept, editor),
      }
    }),

  describe: ({ path, member }, subject) => [
    line('member.removed', path, subject, `can no longer be ${code(member)}`, { breaking: 'up', before: member }),
  ],

  paths: inPlace,
  members: ({ member }) => [member],
  follow: followMemberExisted,
}

export const memberHad: SchemaKind<SchemaInstructions['member.had']> = {
  edit: ({ path, member, name }, root, editor) =>
    editEnum(root, path, member, editor, (node, members) => {
      if (!members.includes(member)) return undefined
      if (members.includes(name)) throw new Mistake(alreadyHas(name))
      const older = withMembers(node, (each) => [each === member ? name : each], editor)
      editor.notes.fates.push({ holder: path, is: 'respelled', member, to: name })
      return { node: older, down: replace(member, name), up: replace(name, member) }
    }),

  describe: ({ path, member, name }, subject) => [
    line('member.renamed', path, subject, `says ${code(member)} instead of ${code(name)}`, {
      breaking: true,
      before: name,
      after: member,
    }),
  ],

  paths: inPlace,
  members: ({ member, name }) => [member, name],
  follow: followAsItIs,
}

function inPlace({ path }: { path: Path }): Paths {
  return path.length === 0 ? { takes: [], gives: [] } : { takes: [path], gives: [path] }
}

function editEnum(
  root: Schema,
  path: Path,
  member: Member,
  editor: Editor,
  visit: (node: Schema, members: unknown[]) => Edit | undefined,
): Edit {
  const seen: unknown[] = []
  const edit = editAt(root, path, editor, (node) => {
    const members = [...new Set(membersOf(node, editor.lookup))]
    seen.push(...members)
    if (members.every((each) => each === null)) return undefined
    editor.found({ schema: node, required: false })
    const made = visit(node, members)
    const types = writtenTypes([node], editor.lookup)
    return made && { ...made, down: made.down.map((step) => (step.op === 'replace' ? { ...step, types } : step)) }
  })
  if (edit?.vanishes)
    throw new Mistake(`has no member but ${quote(member)}. Remove the field, or aim at the union that holds it.`)
  if (edit) return edit
  const where = path.length === 0 ? '' : ` in ${quote(path.join('.'))}`
  if (seen.length > 0) {
    throw new NoEffect(
      `has no member ${quote(member)}${where} in this version.${didYouMean(String(member), seen.map(String))}`,
    )
  }
  const unknown = unknownField(root, path, editor.lookup)
  throw unknown.message.startsWith('has no field') ? unknown : new NoEffect(`has no enum${where}.`)
}

/** The member is the tag of a union's branch, so the whole branch is new. */
function withoutBranch(node: Schema, member: Member, { as, omit }: StandIn, editor: Editor): Edit {
  if (as !== undefined) return { node, down: replace(member, as), up: [], vanishes: 'field' }
  const asking: Step | false = typeof omit === 'function' && {
    op: 'call',
    run: omit,
    fields: [],
    change: editor.change,
  }
  const down: Step[] = omit ? [asking || leaveOut(editor.change)] : []
  return { node, down, up: [], vanishes: 'whole' }
}

/** Marks an enum that leaves a member out, so that the fields which require a value of it can be found. */
function omitting(node: Schema, member: Member, { omit }: StandIn, direction: Direction, editor: Editor): Schema {
  if (!omit || typeof omit === 'function') return node
  const mark = Symbol('omits')
  editor.notes.omissions.push({ direction, member, mark, identities: identitiesOf(node, editor.lookup) })
  return { ...node, [mark]: true }
}

function replace(from: Member, to: Member | undefined, kept?: Kept): Step[] {
  return [{ op: 'replace', from, to, kept }]
}

function standInFor(
  member: Member,
  { as, omit }: StandIn,
  members: unknown[],
  kept: Kept | undefined,
  { change }: Editor,
): Step[] {
  const asking = askingForMember(member, as ?? omit, change)
  if (asking) return asking
  if (as === undefined) return omit ? replace(member, undefined, kept) : []
  if (omit) throw new Mistake(`has both \`as\` and \`omit\` for the member ${quote(member)}. Keep one.`)
  if (as === null || members.includes(as)) return [{ op: 'replace', from: member, to: as, kept, standsIn: true }]
  throw new Mistake(`has no member ${quote(as)} to say instead.${didYouMean(String(as), members.map(String))}`)
}

function alreadyHas(member: Member): string {
  return `already has the member ${quote(member)} in this version.`
}

function line(kind: string, path: Path, subject: string, what: string, rest: Omit<Line, 'kind' | 'message'>): Line {
  const field = path.length === 0 ? undefined : path.join('.')
  return { kind, message: `${field === undefined ? subject : `${code(field)} of ${subject}`} ${what}.`, field, ...rest }
}
