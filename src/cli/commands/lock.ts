import { rm } from 'node:fs/promises'
import type { Command } from 'commander'
import { type LoadedApp, withApp } from '../load-app.js'
import { type Acceptance, heldBack, refusalOf, withBreaksOf } from '../lock/acceptance.js'
import { breaks } from '../lock/compare.js'
import { describeGaps, type Gaps } from '../lock/gaps.js'
import { type LockFile, lockDirectory, readBothSides } from '../lock/lock-files.js'
import { describeStandings, standingsAsData } from '../lock/report.js'
import { type Review, reviewLock } from '../lock/review.js'
import { unguardedRoutes } from '../lock/unguarded.js'
import { textsOf, type Update, updatesFor } from '../lock/update.js'
import { gapText } from '../lock/values/entries.js'
import { confirm } from '../lock/values/second-run.js'
import { inUtc } from '../lock/values/surroundings.js'
import { type AppOptions, appOption, jsonOption, lockOption } from '../options.js'
import { count, examples, paint, print, printJson } from '../terminal.js'
import { fileError, UsageError } from '../usage-error.js'
import { writeFiles } from '../write-file.js'

interface Options extends AppOptions, Acceptance {
  lock?: string
  json?: boolean
}

export function addLockCommand(program: Command): void {
  program
    .command('lock')
    .summary("write each released version's contract and values, to commit")
    .description(
      "Writes each released version's contract to the lock, with a few values on both sides of its changes. " +
        'It refuses to lock in a breaking change.',
    )
    .addOption(appOption())
    .addOption(lockOption())
    .option('--force', 'accept breaking changes')
    .option('--only <versions...>', 'with --force, accept the breaks of these versions alone')
    .option('--scope <prefix>', 'with --only, the bundle that has them (default: any)')
    .addOption(jsonOption())
    .addHelpText('after', examples('lock', 'lock --app src/app.ts', 'lock --force --only 2024-01-01'))
    .action((options: Options) => inUtc(() => lock(options)))
}

async function lock(options: Options): Promise<void> {
  if (options.only && !options.force) throw new UsageError('--only limits what --force accepts. Pass both.')
  if (options.scope !== undefined && !options.only) throw new UsageError('--scope goes with --only. Pass both.')
  const directory = lockDirectory(options.lock)
  const sides = readBothSides(directory)
  const { reviews, held, updates, unguarded } = await withApp(options, (loaded) => plan(loaded, sides, options))
  await confirm(updates, options.app)

  const isRefused = held.size > 0 && !options.only
  const texts = textsOf(updates, directory, sides[0])
  const leaving = isRefused ? [] : reviews.filter((review) => !review.current && !held.has(review))
  const removed = leaving.flatMap(({ locked }) => locked?.path ?? [])
  await writeFiles(texts)
  for (const path of removed) await rm(path).catch((cause) => Promise.reject(fileError('remove', path, cause)))

  const ok = held.size === 0
  if (!ok) process.exitCode = 1
  const written = [...texts.keys()]
  const notRecorded = updates.flatMap(({ span, entries }) =>
    entries.flatMap(({ subject, recording }) => (span && subject ? gapText(span, subject, recording) : [])),
  )
  const gaps: Gaps = { notLocked: [], notRecorded, unguarded }
  if (options.json)
    return printJson({ ok, written, removed, versions: standingsAsData(reviews), notRecorded, unguarded })

  const refusal = ok ? [] : [...describeStandings([...held], 'text'), paint('red', refusalOf(held, options))]
  if (isRefused) return print(refusal.join('\n\n'))
  const accepted = describeStandings(
    reviews.filter((review) => breaks(review) && !held.has(review)),
    'text',
  )
  const why = options.force ? 'because of --force' : 'because the date of the version has not come'
  const lines = [...written.map((path) => `Wrote ${path}`), ...removed.map((path) => `Removed ${path}`)]
  const total = count(reviews.filter((review) => review.current && !held.has(review)).length, 'version')
  const summary = lines.length > 0 ? `Locked ${total}. Commit ${directory}.` : `The lock of ${total} is up to date.`
  const blocks = [
    ...(accepted.length > 0 ? [...accepted, paint('yellow', `Accepted these ${why}.`)] : []),
    ...describeGaps(gaps, 'text'),
    [...lines, paint('green', summary)].join('\n'),
    ...refusal,
  ]
  print(blocks.join('\n\n'))
}

async function plan(
  loaded: LoadedApp,
  [ours, theirs]: [LockFile[], LockFile[]?],
  options: Options,
): Promise<{ reviews: Review[]; held: Set<Review>; updates: Update[] } & Pick<Gaps, 'unguarded'>> {
  const reviews = withBreaksOf(await reviewLock(loaded, ours), theirs ? await reviewLock(loaded, theirs) : [])
  const held = heldBack(reviews, options)
  const updates = held.size > 0 && !options.only ? [] : await updatesFor(reviews, held)
  return { reviews, held, updates, unguarded: loaded.scopes.flatMap(unguardedRoutes) }
}
