#!/usr/bin/env node
import { CommanderError } from 'commander'
import { messageOf } from '../data/errors.js'
import { createProgram } from './program.js'
import { note, paint } from './terminal.js'

const WRONG_CALL = 2

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    // Commander has already printed its message, or the help that was asked for.
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL
    return
  }
  note(`${paint('red', 'error:', process.stderr)} ${messageOf(error)}`)
  if (process.env.API_VERSIONS_DEBUG) console.error(error)
  process.exitCode = WRONG_CALL
}

function flushed(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve))
}

// A reader such as `head` may leave early. That is no fault, and must not hide a finding.
process.stdout.on('error', (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || fail(error))
process.stderr.on('error', () => {})
// Node would exit 1, which stands for a finding. While the user's code runs, its own listener reports the error.
process.on('uncaughtException', (error) => {
  if (process.listenerCount('uncaughtException') > 1) return
  fail(error)
  process.exit()
})

await createProgram().parseAsync().catch(fail)
await Promise.all([flushed(process.stdout), flushed(process.stderr)])
// The app may hold a timer or a connection that closing it does not release.
process.exit()
