import { once } from 'node:events'
import { withApp } from '../../load-app.js'
import { subjectFor } from './compare-values.js'
import { type Outcome, outcomeOf } from './run.js'
import type { Job } from './second-run.js'
import { Span } from './subjects/subject.js'
import { setClock } from './surroundings.js'

/** Another year, month, day, weekday, hour and minute. */
const SHIFT_MS = ((400 * 24 + 7) * 60 + 11) * 60_000

const [{ app, recordings }] = (await once(process, 'message')) as [Job]
const { now } = Date
setClock(() => now() + SHIFT_MS)
try {
  const answers = await withApp({ app }, async ({ scopes }) => {
    const all: Outcome[][] = []
    for (const { scope, newer, older, recording } of recordings) {
      const api = scopes.find(({ name }) => name === scope)?.api
      const subject = api && subjectFor(new Span(api, newer, older), recording.topic)
      const outcomes: Outcome[] = []
      if (subject) for (const { given } of recording.samples) outcomes.push(await outcomeOf(subject, given))
      all.push(outcomes)
    }
    return all
  })
  await new Promise((resolve) => process.send?.({ answers }, resolve))
} finally {
  // The app may hold a timer or a connection that closing it does not release.
  process.exit()
}
