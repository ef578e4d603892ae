import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { VerifyError, verify } from 'fastify-api-versions/testing'
import { afterAll } from 'vitest'
import { run } from '../../../src/cli/program.js'
import { serve } from './serve.js'

const scratch = mkdtempSync(join(tmpdir(), 'api-versions-guard-'))
afterAll(() => rmSync(scratch, { recursive: true }))

// The command line loads its app from a file, and this one hands over whichever app is being tried.
const appFile = join(scratch, 'app.cjs')
writeFileSync(appFile, 'module.exports = () => globalThis.appUnderGuard')

/** Runs a command in this process, and gives its exit `code` and `output` if it fails. The command closes the app. */
async function complaintOf(app, ...args) {
  let output = ''
  const writes = [process.stdout.write, process.stderr.write]
  let stdout = ''
  process.stderr.write = (text) => {
    output += text
    return true
  }
  process.stdout.write = (text) => {
    stdout += text
    return process.stderr.write(text)
  }
  globalThis.appUnderGuard = app
  try {
    await run([...args, '--app', appFile])
    return process.exitCode ? { code: process.exitCode, output, stdout } : undefined
  } finally {
    ;[process.stdout.write, process.stderr.write] = writes
    process.exitCode = undefined
    delete globalThis.appUnderGuard
  }
}

/** Locks a history without its `unreleased` versions, and gives the lock's directory. */
export async function writeLock(history, unreleased) {
  const directory = mkdtempSync(join(scratch, 'lock-'))
  const complaint = await complaintOf((await serve(history, unreleased)).app, 'lock', '--lock', directory)
  if (complaint) throw new Error(complaint.output)
  return directory
}

export const checkComplaint = (app, lock, ...flags) => complaintOf(app, 'check', '--lock', lock, ...flags)

/**
 * Whether `check` finds a break in a locked version, or `--strict` another difference in one. That a new version is not
 * locked yet is no finding, and a command that fails to run has found nothing.
 */
export async function checkFinding(app, lock) {
  const { code, stdout } = (await complaintOf(app, 'check', '--strict', '--json', '--lock', lock)) ?? {}
  const statuses = code === 1 ? JSON.parse(stdout).versions.map(({ status }) => status) : []
  if (statuses.includes('broken')) return 'check'
  return statuses.includes('compatible') ? '--strict' : undefined
}

/** What `verify --strict` says against an app, and the kinds of its findings. */
export async function verifyComplaint(app) {
  try {
    await verify(app, { strict: true })
  } catch (error) {
    if (!(error instanceof VerifyError)) throw error
    const { failures, warnings = [] } = error.report
    return { message: error.message, kinds: failures.length > 0 ? ['failure'] : warnings.map(({ kind }) => kind) }
  }
}
