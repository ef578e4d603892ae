import { cached } from '../../cached.js'
import type { ChangelogChange } from '../../changelog/changelog.js'
import { code } from '../../history/edit/editor.js'
import type { Entry } from '../../versions/entry.js'
import { capitalize } from '../wording.js'
import type { Statement } from './note.js'

/** More subjects than this are counted, not named. */
const NAMED = 4
const AND = new Intl.ListFormat('en')

const subjectOf = ({ schema, method, path }: Entry): string => schema ?? `${method} ${path}`

/** A change's entries, with those folded into one that differ only in their schema or route. */
export function statementsOf({ entries, endpoints }: ChangelogChange): Statement[] {
  const groups = new Map<string, Entry[]>()
  for (const entry of entries) {
    const { kind, breaking, before, after, schema, message } = entry
    const around = wordsAround(entry)
    const key = JSON.stringify([kind, breaking, before, after, schema === undefined, around ?? message])
    cached(groups, key, () => []).push(entry)
  }
  const statements = [...groups.values()].map((group): Statement => {
    const { kind, breaking, before, after } = group[0] as Entry
    const type = /^field\.(?:added|removed)$/.test(kind) ? (before ?? after) : undefined
    return { kind, breaking, entries: group, type: type as string | undefined, ...folded(group, endpoints.length) }
  })
  return statements.sort((a, b) => Number(b.breaking) - Number(a.breaking))
}

/** What a message says before its subject and after it, if it names that once. */
function wordsAround(entry: Entry): string[] | undefined {
  const parts = entry.message.split(code(subjectOf(entry)))
  return parts.length === 2 ? parts : undefined
}

function folded(entries: readonly Entry[], affected: number): Pick<Statement, 'message' | 'subjects'> {
  const first = entries[0] as Entry
  const subjects = [...new Set(entries.map(subjectOf))]
  const [start, end] = wordsAround(first) ?? []
  if (subjects.length === 1 || start === undefined) return { message: first.message, subjects: [] }
  const say = (subject: string): string => `${start}${start === '' ? capitalize(subject) : subject}${end}`
  const areRoutes = first.schema === undefined
  if (areRoutes && subjects.length === affected) return { message: say('each affected endpoint'), subjects: [] }
  if (subjects.length > NAMED) {
    return { message: say(`each of ${subjects.length} ${areRoutes ? 'endpoints' : 'schemas'}`), subjects }
  }
  return { message: say(`${start === '' ? 'each of ' : ''}${AND.format(subjects.map(code))}`), subjects: [] }
}
