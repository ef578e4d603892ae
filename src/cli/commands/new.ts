import { existsSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Command } from 'commander'
import { printChange, printQuestions } from '../../diff/index.js'
import { draftBetween } from '../draft/between.js'
import { type Drafted, draftSinceLock } from '../draft/since-lock.js'
import { spellingOf } from '../draft/spelling.js'
import { withApp } from '../load-app.js'
import { lockDirectory, requireLock } from '../lock/lock-files.js'
import { type AppOptions, appOption, jsonOption, lockOption, scopeOption } from '../options.js'
import { readSettings } from '../settings.js'
import { count, examples, indented, listed, print, printJson } from '../terminal.js'
import { fileError, UsageError } from '../usage-error.js'
import { makeDirectoryFor } from '../write-file.js'

interface Options extends AppOptions {
  lock?: string
  at?: string
  from?: string
  to?: string
  out?: string
  description?: string
  json?: boolean
}

const SOURCE_FILE = /\.[cm]?[jt]s$/
const JAVASCRIPT = /\.[cm]?js$/

export function addNewCommand(program: Command): void {
  program
    .command('new')
    .summary('draft a VersionChange file from what changed')
    .description(
      'Drafts a VersionChange file with the instructions that restore the locked contract, or the older of two ' +
        'documents. It never overwrites a file.',
    )
    .argument('<name>', 'the name of the class, such as RenameLogin or rename-login')
    .addOption(appOption())
    .addOption(scopeOption())
    .addOption(lockOption())
    .option('--at <version>', 'the locked version to restore (default: the newest that is broken)')
    .option('--from <old>', 'the older OpenAPI file, instead of the lock')
    .option('--to <new>', 'the newer OpenAPI file, instead of the app')
    .option('--out <path>', 'the file or directory to write to (default: changes/ beside the bundle)')
    .option('--description <text>', 'the description for the changelog')
    .addOption(jsonOption())
    .addHelpText('after', examples('new RenameLogin', 'new SplitName --from v1.yaml --to v2.yaml --out src/changes'))
    .action(draftChange)
}

async function draftChange(typed: string, options: Options): Promise<void> {
  const name = className(typed)
  const file = fileFor(name, options)
  const taken = new UsageError(`${file} already exists, and was left as it is. Choose another name, or pass --out.`)
  if (existsSync(file)) throw taken
  const { draft, place, advice, api } = await (options.from === undefined && options.to === undefined
    ? sinceLock
    : between)(options)
  if (draft === undefined || draft.entries.length + draft.instructions.length === 0) {
    if (options.json)
      return printJson({ name, file: null, entries: [], questions: [], notes: [], remainder: [], next: [] })
    return print('Nothing changed, so there is nothing to draft.')
  }

  const language = JAVASCRIPT.test(file) ? 'js' : 'ts'
  const printing = { name, description: options.description, language, spelling: api && spellingOf(api, file) } as const
  const source = printChange(draft, printing)
  await makeDirectoryFor(file)
  await writeFile(file, source, { flag: 'wx' }).catch((cause) => {
    throw cause.code === 'EEXIST' ? taken : fileError('write', file, cause)
  })

  const { entries, notes, remainder, postponed } = draft
  const questions = printQuestions(draft, printing)
  const again = `Run "api-versions new" once more when it is listed. These can only be undone further down:`
  const next = [
    `List ${name} under ${place}.`,
    ...advice,
    ...(postponed.length > 0 ? [[again, ...postponed.map(({ message }) => `  - ${message}`)].join('\n')] : []),
  ]
  if (options.json) return printJson({ name, file, entries, questions, notes, remainder, next })
  const blocks = [
    `Wrote ${file} with ${count(draft.instructions.length, 'instruction')}.`,
    ...listed('Only you can answer these, and the app does not start until you have:', questions),
    ...listed('Review these guesses:', notes),
    ...listed(
      'No instruction undoes these:',
      remainder.map(({ message }) => message),
    ),
    [
      ...next.map((step) => indented(step, '')),
      'Then run "api-versions check" and "api-versions verify --strict".',
    ].join('\n'),
  ]
  print(blocks.join('\n\n'))
}

function className(typed: string): string {
  const words = typed.trim().split(/[\s_-]+/)
  const name = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')
  if (/^\p{ID_Start}\p{ID_Continue}*$/u.test(name)) return name
  throw new UsageError(`${JSON.stringify(typed)} cannot be the name of a class. Use one such as RenameLogin.`)
}

function fileFor(name: string, { out, app }: Options): string {
  if (out !== undefined && SOURCE_FILE.test(out)) return out
  const settings = readSettings()
  const beside = app ?? settings.versions ?? settings.app
  const directory = out ?? settings.changes ?? join(beside === undefined ? '.' : dirname(beside), 'changes')
  const kebab = name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '-').toLowerCase()
  // The draft is an ES module, whatever the project's own files are.
  const extension = beside?.match(SOURCE_FILE)?.[0].replace('.c', '.m') ?? '.ts'
  return join(directory, kebab + extension)
}

async function between(options: Options): Promise<Drafted> {
  const { from: older, to: newer } = options
  if (older === undefined || newer === undefined) throw new UsageError('--from and --to go together. Pass both.')
  if (options.at !== undefined)
    throw new UsageError('--at names a locked version, so it cannot go with --from and --to.')
  return { draft: await draftBetween({ older, newer }, options), place: 'the newer version', advice: [] }
}

function sinceLock(options: Options): Promise<Drafted> {
  const lock = requireLock(lockDirectory(options.lock))
  return withApp({ ...options, despiteMistakes: true }, (loaded) => draftSinceLock(loaded, lock, options))
}
