import type { Command } from 'commander'
import { withApp } from '../load-app.js'
import { breaks, compareWithLock, type Standing } from '../lock/compare.js'
import { lockDirectory, requireLock } from '../lock/lock-files.js'
import { describeStandings, standingsAsData } from '../lock/report.js'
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
        'Additions pass, and are listed.',
    )
    .addOption(appOption())
    .addOption(lockOption())
    .option('--strict', 'also fail while an addition or a version is not locked')
    .addOption(formatOption('text', 'markdown', 'json'))
    .addOption(jsonOption())
    .addHelpText('after', examples('check', 'check --strict', 'check --format markdown > comment.md'))
    .action(check)
}

async function check(options: Options): Promise<void> {
  const lock = requireLock(lockDirectory(options.lock))
  const standings = await withApp({ ...options, despiteMistakes: true }, async (loaded) => {
    const { mistakes } = loaded
    const compared = await compareWithLock(loaded, lock)
    if (mistakes && !compared.some(({ status }) => status === 'broken')) throw mistakes
    if (mistakes)
      note(`${mistakes.message}\nOnly the newer versions were compared. Restoring them may mend this too.\n`)
    return compared
  })
  const isStale = standings.some(({ status }) => status !== 'unchanged')
  const ok = !standings.some(breaks) && !(options.strict && isStale)
  if (!ok) process.exitCode = 1

  const format = options.json ? 'json' : (options.format ?? 'text')
  if (format === 'json') return printJson({ ok, versions: standingsAsData(standings) })
  const verdict = format === 'text' ? paint(ok ? 'green' : 'red', verdictOf(standings)) : verdictOf(standings)
  print([...describeStandings(standings, format), verdict].join(format === 'text' ? '\n' : '\n\n'))
}

function verdictOf(standings: readonly Standing[]): string {
  const total = count(standings.filter(({ locked }) => locked).length, 'locked version')
  const having = (wanted: Standing['status']): number => standings.filter(({ status }) => status === wanted).length
  if (standings.some(breaks)) {
    return [
      `Broken: ${having('broken') + having('removed')} of ${total}.`,
      having('broken') > 0 && 'Undo the edit, or run "api-versions new NAME" and list that change under a new version.',
      having('removed') > 0 && 'Put back what was removed, or accept its loss with "api-versions lock --force".',
    ]
      .filter(Boolean)
      .join(' ')
  }
  if (having('unchanged') === standings.length) return `Nothing changed in ${total}.`
  return `Nothing breaks in ${total}. Run "api-versions lock" to protect what is new.`
}
