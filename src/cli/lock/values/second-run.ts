import { fork } from 'node:child_process'
import { note } from '../../terminal.js'
import type { Update } from '../update.js'
import type { Recording } from './recording.js'
import { differences, masked, maskedIn, type Outcome } from './run.js'

export interface Job {
  app?: string
  recordings: { scope: string; newer: string; older: string; recording: Recording }[]
}

const TIMEOUT_MS = 120_000

/**
 * Runs new recordings once more, in a process that starts on another day, and leaves out what differs. A date or an id
 * that is made while the app loads gives one answer for as long as a process lives.
 */
export async function confirm(updates: readonly Update[], app: string | undefined): Promise<void> {
  const fresh = updates.flatMap(({ review, span, entries }) =>
    entries
      .filter(({ isNew, subject, recording }) => isNew && subject?.effect !== 'move' && recording.samples.length > 0)
      .flatMap(({ recording }) =>
        span ? { scope: review.scope, newer: span.newer, older: span.older, recording } : [],
      ),
  )
  if (fresh.length === 0) return
  const answers = await ask({ app, recordings: fresh })
  if (!answers)
    return note('The app did not start a second time, so values that it makes while loading may be recorded.')
  for (const [index, { recording }] of fresh.entries()) leaveOutVarying(recording, answers[index] ?? [])
}

function ask(job: Job): Promise<Outcome[][] | undefined> {
  return new Promise((resolve) => {
    let answers: Outcome[][] | undefined
    const child = fork(new URL('second-process.js', import.meta.url), {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      timeout: TIMEOUT_MS,
    })
    child.on('message', (message) => {
      answers = (message as { answers?: Outcome[][] } | null)?.answers ?? answers
    })
    child.on('error', () => resolve(undefined)).on('close', () => resolve(answers))
    child.send(job)
  })
}

function leaveOutVarying(recording: Recording, outcomes: readonly Outcome[]): void {
  const steady = recording.samples.flatMap((sample, index) => {
    const { gives, refused, failed }: Outcome = outcomes[index] ?? sample
    const again = { gives: masked(gives, maskedIn(sample)) }
    return failed === undefined && refused === sample.refused ? { sample, pointers: differences(sample, again) } : []
  })
  const pointers = new Set(steady.flatMap((each) => each.pointers))
  if (pointers.size === 0 && steady.length === recording.samples.length) return
  recording.notRecorded = [...new Set([...(recording.notRecorded ?? []), 'varies' as const])]
  recording.samples = steady.map(({ sample }) => ({ ...sample, gives: masked(sample.gives, pointers) }))
}
