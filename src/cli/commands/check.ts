import type { Command } from 'commander'
import { withApp } from '../load-app.js'
import { forceCommand } from '../lock/acceptance.js'
import { breaks } from '../lock/compare.js'
import { describeGaps, gapsOf } from '../lock/gaps.js'
import { lockDirectory, requireLock } from '../lock/lock-files.js'
import { describeStandings, standingsAsData } from '../lock/report.js'
import { type Review, reviewLock } from '../lock/review.js'
import { inUtc } from '../lock/values/surroundings.js'
import { type AppOptions, appOption, formatOption, jsonOption, lockOption, type ReportOptions } from '../options.js'
import { count, examples, note, paint, print, printJson } from '../terminal.js'

interface Options extends AppOptions, ReportOptions {
  lock?: string
  strict?: boolean
}

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .summary('fail if a locked version changed in a breaking way')
    .description(
      'Fails if a locked version changed in a breaking way, and prints the instruction that would undo it. ' +
        'That includes a released change that converts a recorded value differently. Additions pass, and are listed.',
    )
    .addOption(appOption())
    .addOption(lockOption())
    .option('--strict', 'also fail while an addition or a version is not locked')
    .addOption(formatOption('text', 'markdown', 'json'))
    .addOption(jsonOption())
    .addHelpText('after', examples('check', 'check --strict', 'check --format markdown > comment.md'))
    .action((options: Options) => inUtc(() => check(options)))
}

async function check(options: Options): Promise<void> {
  const lock = requireLock(lockDirectory(options.lock))
  const { standings, gaps } = await withApp({ ...options, despiteMistakes: true }, async (loaded) => {
    const { mistakes } = loaded
    const compared = await reviewLock(loaded, lock)
    if (mistakes && !compared.some(({ status }) => status === 'broken')) throw mistakes
    if (mistakes)
      note(`${mistakes.message}\nOnly the newer versions were compared. Restoring them may mend this too.\n`)
    return { standings: compared, gaps: gapsOf(mistakes ? [] : loaded.scopes, compared) }
  })
  const isStale = standings.some(({ status }) => status !== 'unchanged')
  const ok = !standings.some(breaks) && !(options.strict && isStale)
  if (!ok) process.exitCode = 1

  const format = options.json ? 'json' : (options.format ?? 'text')
  if (format === 'json') return printJson({ ok, versions: standingsAsData(standings), ...gaps })
  const [verdict = '', ...advice] = verdictOf(standings, ok)
  const ending =
    format === 'text'
      ? [paint(ok ? 'green' : 'red', verdict), ...advice].join('\n')
      : [`**${verdict}**`, ...advice].join(' ')
  print([...describeStandings(standings, format), ...describeGaps(gaps, format), ending].join('\n\n'))
}

/** The outcome, and then what to do about it. */
function verdictOf(standings: readonly Review[], ok: boolean): string[] {
  const total = count(standings.filter(({ locked }) => locked).length, 'locked version')
  if (standings.every(({ status }) => status === 'unchanged')) return [`Nothing changed in ${total}.`]
  const broken = standings.filter(breaks)
  if (broken.length === 0) {
    const verdict = `Nothing breaks in ${total}${ok ? '' : ', but the lock is out of date'}.`
    return [verdict, 'Run "api-versions lock" to protect what is new.']
  }
  if (broken.every(({ upcoming }) => upcoming)) {
    const dates = broken.map(({ version }) => version).join(', ')
    return [`The lock of ${dates} is out of date.`, 'That date has not come, so "api-versions lock" accepts this.']
  }
  const isDraftable = broken.some(({ draft }) =>
    draft?.instructions.some(({ entries }) => entries.some(({ breaking }) => breaking)),
  )
  return [
    `Broken: ${broken.length} of ${total}.`,
    isDraftable
      ? 'Undo the edit, or run "api-versions new NAME" to draft the change that keeps them as they were.'
      : `Undo the edit, or accept it with "${forceCommand(broken)}".`,
  ]
}
