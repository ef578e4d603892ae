import { statSync } from 'node:fs'
import { isAbsolute, resolve, sep } from 'node:path'
import { pathToFileURL } from 'node:url'
import { messageOf } from '../data/errors.js'
import { compileModule } from '../data/import-module.js'
import { MissingPeerError } from '../errors.js'
import { withAutoload } from './autoload.js'
import { note } from './terminal.js'
import { fileError, UsageError } from './usage-error.js'

/** Imports a user's TypeScript or JavaScript module, with the `paths` of its tsconfig.json. */
export async function loadModule(file: string): Promise<Record<string, unknown>> {
  const path = resolve(file)
  try {
    if (statSync(path).isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' })
  } catch (cause) {
    throw fileError('load', file, cause)
  }
  return runUserCode(`Cannot load ${file}`, () => compileModule(path, withAutoload()))
}

/**
 * Runs code of the user's project. What it throws becomes one message that starts with `failure`. What it logs goes
 * to standard error, so that a result stays parseable. If it ends the process, that is not taken for success.
 */
export async function runUserCode<Result>(failure: string, work: () => Promise<Result>): Promise<Result> {
  const refuseExit = (): void => {
    note(`error: ${failure}: it ended the process, or waits for something that never comes.`)
    process.exitCode = 2
  }
  const { write } = process.stdout
  process.stdout.write = process.stderr.write.bind(process.stderr)
  process.once('exit', refuseExit)
  // An error that no promise carries, such as a database client's, fails the work like any other.
  let crashed: (error: unknown) => void = () => {}
  const crash = new Promise<never>((_, reject) => {
    crashed = reject
  })
  process.on('uncaughtException', crashed)
  try {
    return await Promise.race([work(), crash])
  } catch (cause) {
    if (cause instanceof UsageError) throw cause
    // A package that the command itself lacks is no fault of the user's code.
    const message = cause instanceof MissingPeerError ? messageOf(cause) : `${failure}: ${describeFault(cause)}`
    throw new UsageError(message, { cause })
  } finally {
    process.off('exit', refuseExit).off('uncaughtException', crashed)
    process.stdout.write = write
  }
}

/** An error's message, and the one line of its stack that is in the user's project. */
function describeFault(error: unknown): string {
  const here = process.cwd() + sep
  const shorten = (text: string): string => text.replaceAll(pathToFileURL(here).href, '').replaceAll(here, '')
  const message = shorten(messageOf(error))
    .replace(/\nRequire stack:\n- (.*)[\s\S]*/, ' (imported by $1)')
    .replace(/^(ParseError: .*?)\s*\n\s*(.*)/, '$1 ($2)')
  if (!(error instanceof Error) || 'problems' in error || /\((imported by .*|.*:\d+)\)$/.test(message)) return message
  const places = shorten(error.stack ?? '').matchAll(/^ {4}at (?:async )?(?:.*? \()?(.+:\d+):\d+\)?$/gm)
  // What is still absolute lies outside the project.
  const isOwn = (each = ''): boolean => !isAbsolute(each) && !/^(node:|file:|node_modules\b|dist\b|eval )/.test(each)
  const place = [...places].map(([, each]) => each).find(isOwn)
  return place === undefined ? message : `${message} (${place})`
}
