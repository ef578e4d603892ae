#!/usr/bin/env node
import { fail, run } from './program.js'
import { fileError } from './usage-error.js'

function flushed(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve))
}

// A reader such as `head` may leave early. That is no fault, and must not hide a finding.
process.stdout.once('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') fail(fileError('write', 'to standard output', error))
})
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})
// Node would exit 1, which stands for a finding. While the user's code runs, its own listener reports the error.
process.on('uncaughtException', (error) => {
  if (process.listenerCount('uncaughtException') > 1) return
  fail(error)
  process.exit()
})

await run(process.argv.slice(2))
await Promise.all([flushed(process.stdout), flushed(process.stderr)])
// The app may hold a timer or a connection that closing it does not release.
process.exit()
