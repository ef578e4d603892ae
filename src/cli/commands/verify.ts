import type { Command } from 'commander'
import { printable } from '../../diff/format.js'
import { describeFindings, passes, subjectOf, summaryOf } from '../../testing/report.js'
import { withApp } from '../load-app.js'
import { type AppOptions, appOption, jsonOption, wholeNumber } from '../options.js'
import { examples, paint, print, printJson, startProgress } from '../terminal.js'
import { UsageError } from '../usage-error.js'

interface Options extends AppOptions {
  strict?: boolean
  seed?: number
  samples?: number
  skip?: string[]
  json?: boolean
}

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .summary('prove with generated payloads that migrations give valid data and lose none')
    .description(
      'Generates old requests and responses in head for what each change touches, and fails if one migrates to invalid ' +
        'data. It warns of values that are lost or come back different. No handler runs, and no type is coerced.',
    )
    .addOption(appOption())
    .option('--strict', 'also fail on a warning')
    .option('--seed <number>', 'the same seed gives the same payloads (default: 1)', wholeNumber)
    .option(
      '--samples <number>',
      'random payloads for each schema with a converter, on top of those at its edges (default: 25)',
      wholeNumber,
    )
    .option('--skip <route...>', 'routes to leave out, each as its method and path in head')
    .addOption(jsonOption())
    .addHelpText('after', examples('verify --strict', 'verify --seed 7 --samples 500', "verify --skip 'POST /imports'"))
    .action(verify)
}

async function verify(options: Options): Promise<void> {
  const { skipProblem, verifyApis } = await import('../../testing/verify.js')
  const progress = startProgress()
  const report = await withApp(options, ({ scopes }) => {
    const apis = scopes.map(({ api }) => api)
    const problem = skipProblem(apis, options.skip)
    if (problem) throw new UsageError(problem)
    return verifyApis(apis, options, progress.update)
  }).finally(progress.done)

  const ok = passes(report, options.strict)
  if (!ok) process.exitCode = 1
  if (options.json) return printJson({ ok, ...report })
  const findings = describeFindings(report).map((finding, index) => {
    const [headline = '', ...lines] = finding.map(printable)
    const tone = index < report.failures.length || options.strict ? 'red' : 'yellow'
    return `${[paint(tone, headline), ...lines].join('\n')}\n`
  })
  const unchecked = report.unchecked.map((each) => paint('yellow', `Did not check ${subjectOf(each)}: ${each.reason}.`))
  const notes = (report.notes ?? []).map((each) => printable(`Note on ${subjectOf(each)}: ${each.reason}. ${each.fix}`))
  print([...findings, ...unchecked, ...notes, paint(ok ? 'green' : 'red', summaryOf(report))].join('\n'))
}
