import { rm } from 'node:fs/promises'
import type { Command } from 'commander'
import { sameJson } from '../../schema/schema.js'
import { withApp } from '../load-app.js'
import { breaks, compareWithLock } from '../lock/compare.js'
import { printContract } from '../lock/contract.js'
import { LOCK_KEY } from '../lock/header.js'
import { lockDirectory, lockPath, readLock } from '../lock/lock-files.js'
import { describeStandings, standingsAsData } from '../lock/report.js'
import { type AppOptions, appOption, jsonOption, lockOption } from '../options.js'
import { count, examples, paint, print, printJson } from '../terminal.js'
import { fileError, UsageError } from '../usage-error.js'
import { writeFiles } from '../write-file.js'

interface Options extends AppOptions {
  lock?: string
  force?: boolean
  json?: boolean
}

const REFUSAL =
  'The lock was left as it is.\nUndo the change, or draft it with "api-versions new NAME". To accept it, pass --force.'

export function addLockCommand(program: Command): void {
  program
    .command('lock')
    .summary("write each released version's contract, to commit")
    .description("Writes each released version's contract to the lock. It refuses to lock in a breaking change.")
    .addOption(appOption())
    .addOption(lockOption())
    .option('--force', 'accept breaking changes')
    .addOption(jsonOption())
    .addHelpText('after', examples('lock', 'lock --app src/app.ts', 'lock --force'))
    .action(lock)
}

async function lock(options: Options): Promise<void> {
  const directory = lockDirectory(options.lock)
  const files = readLock(directory)
  const standings = await withApp(options, (loaded) => compareWithLock(loaded, files))
  const broken = describeStandings(standings.filter(breaks), 'text')
  if (!options.force && broken.length > 0) {
    process.exitCode = 1
    if (options.json) printJson({ ok: false, written: [], removed: [], versions: standingsAsData(standings) })
    else print([...broken, paint('red', REFUSAL)].join('\n\n'))
    return
  }

  const texts = new Map<string, string>()
  const taken = new Set(files.map(({ path }) => path.toLowerCase()))
  for (const { current, locked, version } of standings) {
    if (current === undefined) continue
    const path = locked?.path ?? lockPath(directory, current[LOCK_KEY])
    // Windows and macOS do not tell names apart by case.
    if (!locked && taken.has(path.toLowerCase())) {
      throw new UsageError(`Version ${version} cannot be locked in ${path}, which holds another. Rename that file.`)
    }
    taken.add(path.toLowerCase())
    // A file that was only saved or formatted in another way is left alone.
    if (!sameJson(current, locked?.contract)) texts.set(path, printContract(current))
  }
  const removed = standings.flatMap(({ current, locked }) => (locked && !current ? [locked.path] : []))
  await writeFiles(texts)
  for (const path of removed) await rm(path).catch((cause) => Promise.reject(fileError('remove', path, cause)))

  const written = [...texts.keys()]
  if (options.json) return printJson({ ok: true, written, removed, versions: standingsAsData(standings) })
  const lines = [...written.map((path) => `Wrote ${path}`), ...removed.map((path) => `Removed ${path}`)]
  const total = count(standings.length - removed.length, 'version')
  const summary = lines.length > 0 ? `Locked ${total}. Commit ${directory}.` : `The lock of ${total} is up to date.`
  const accepted = broken.length > 0 ? [...broken, paint('yellow', 'Accepted these because of --force.')] : []
  print([...accepted, [...lines, paint('green', summary)].join('\n')].join('\n\n'))
}
