import { setImmediate } from 'node:timers/promises'
import type { Changelog, ChangelogChange, ListedChange } from '../../changelog/changelog.js'
import { Examples } from '../../changelog/examples/examples.js'
import type { Migrations } from '../../migration/migrations.js'
import { asMarkdown, firstSentence } from '../markdown.js'
import { wordsOfName } from '../wording.js'
import type { Note, NotedVersion } from './note.js'
import { Reach } from './reach.js'
import { statementsOf } from './statements.js'

/** A changelog as readers get it. `listed` is what it was made from, and may hold versions that it has left out. */
export async function notesOf(
  migrations: Migrations,
  { versions }: Changelog,
  listed: readonly ListedChange[],
): Promise<NotedVersion[]> {
  const { history } = migrations
  const values = versions.map(({ value }) => value)
  const stages = values.map((value) => history.timeline.stageOf(value))
  const origins = new Map(listed.map((each) => [each.summary, each]))
  const [examples, reach] = [new Examples(migrations, listed), new Reach(history, values)]
  const noted: NotedVersion[] = []
  for (const [position, { changes, ...version }] of versions.entries()) {
    const beside = history.timeline.changes.slice(stages[position], stages[position + 1])
    const notes: Note[] = []
    for (const change of changes) {
      // The API goes on answering while a long history is worked through.
      await setImmediate()
      const origin = origins.get(change) as ListedChange
      notes.push({
        change,
        id: permalinkOf(version.value, change, notes),
        ...headed(change),
        examples: examples.of(origin, beside),
        statements: statementsOf(change),
        ...reach.of(origin, position),
      })
    }
    noted.push({ ...version, notes })
  }
  return noted
}

/** It comes from the class name, so it outlasts a new title and edits to its neighbours. */
function permalinkOf(version: string, { name }: ChangelogChange, above: readonly Note[]): string {
  const wanted = `${version}-${wordsOfName(name).toLowerCase().replaceAll(' ', '-')}`
  let id = wanted
  for (let number = 2; above.some((note) => note.id === id); number++) id = `${wanted}-${number}`
  return id
}

function headed({ name, title, description }: ChangelogChange): Pick<Note, 'heading' | 'text'> {
  const lead = title === undefined ? firstSentence(description) : undefined
  if (lead) return { heading: lead.sentence, text: lead.rest }
  const isRepeat = description.trim().replace(/\.$/, '') === title?.replace(/\.$/, '')
  return { heading: asMarkdown(title ?? wordsOfName(name)), text: isRepeat ? '' : description }
}
