import type { Endpoint } from '../../changelog/audience.js'
import type { ChangelogChange, ChangelogVersion } from '../../changelog/changelog.js'
import type { Example } from '../../changelog/examples/example.js'
import type { Entry } from '../../versions/entry.js'

/** A change as every format tells it to a reader. */
export interface Note {
  change: ChangelogChange
  /** Its permalink. */
  id: string
  /** One line of Markdown. */
  heading: string
  /** Markdown: as much of the description as the heading has not said. */
  text: string
  examples: Example[]
  /** Those that break come first. */
  statements: Statement[]
  endpoints: NoteEndpoint[]
  /** The groups of the reference, and the named schemas, in which a client meets it. */
  groups: string[]
  schemas: string[]
}

/** One entry, or several that say the same of different schemas or routes. */
export interface Statement extends Pick<Entry, 'kind' | 'message' | 'breaking'> {
  entries: Entry[]
  /** The schemas or routes, where the message only counts them. */
  subjects: string[]
  /** The type of a field that came or went. */
  type?: string
}

/** With its path as the reference spells it. */
export interface NoteEndpoint extends Endpoint {
  /** The version whose reference has it. That is the older one, for an endpoint that was removed. */
  version: string | undefined
  /** What each published version calls it, from the newest. */
  labels: string[]
}

export interface NotedVersion extends Omit<ChangelogVersion, 'changes'> {
  notes: Note[]
}
