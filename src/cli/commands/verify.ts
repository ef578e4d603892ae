import type { Command } from 'commander'
import { printable } from '../../diff/format.js'
import { describeFailure, subjectOf, summaryOf } from '../../testing/report.js'
import { withApp } from '../load-app.js'
import { type AppOptions, appOption, jsonOption, wholeNumber } from '../options.js'
import { examples, paint, print, printJson, startProgress } from '../terminal.js'
import { UsageError } from '../usage-error.js'

interface Options extends AppOptions {
  seed?: number
  samples?: number
  skip?: string[]
  json?: boolean
}

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .summary('prove with generated payloads that every migration gives valid data')
    .description(
      'Generates requests for every route and version, and responses in head, and fails if one migrates to invalid ' +
        'data. No handler runs, and no type is coerced.',
    )
    .addOption(appOption())
    .option('--seed <number>', 'the same seed gives the same payloads (default: 1)', wholeNumber)
    .option(
      '--samples <number>',
      'random payloads for each schema, on top of those at its edges (default: 25)',
      wholeNumber,
    )
    .option('--skip <route...>', 'routes to leave out, each as its method and path in head')
    .addOption(jsonOption())
    .addHelpText('after', examples('verify', 'verify --seed 7 --samples 500', "verify --skip 'POST /imports'"))
    .action(verify)
}

async function verify(options: Options): Promise<void> {
  const { skipProblem, verifyApis } = await import('../../testing/verify.js')
  const progress = startProgress()
  const onRoute = (label: string, index: number, total: number): void =>
    progress.update(`Verifying route ${index + 1} of ${total}: ${label}`)
  const report = await withApp(options, ({ scopes }) => {
    const apis = scopes.map(({ api }) => api)
    const problem = skipProblem(apis, options.skip)
    if (problem) throw new UsageError(problem)
    return verifyApis(apis, options, onRoute)
  }).finally(progress.done)

  const ok = report.failures.length === 0
  if (!ok) process.exitCode = 1
  if (options.json) return printJson({ ok, ...report })
  const failures = report.failures.map((failure) => {
    const [headline = '', ...lines] = describeFailure(failure).map(printable)
    return `${[paint('red', headline), ...lines].join('\n')}\n`
  })
  const unchecked = report.unchecked.map((each) => paint('yellow', `Did not check ${subjectOf(each)}: ${each.reason}.`))
  print([...failures, ...unchecked, paint(ok ? 'green' : 'red', summaryOf(report))].join('\n'))
}
