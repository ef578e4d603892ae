import type { Command } from 'commander'
import { diff, formatMarkdown, formatText } from '../../diff/index.js'
import { terminalStyle } from '../lock/report.js'
import { compareOperands } from '../operands.js'
import { type AppOptions, appOption, formatOption, jsonOption, type ReportOptions, scopeOption } from '../options.js'
import { examples, print, printJson } from '../terminal.js'

export function addDiffCommand(program: Command): void {
  program
    .command('diff')
    .summary('compare two versions, or any two OpenAPI files')
    .description(
      'Lists the structural differences between two versions of the app, or two OpenAPI 3.0 or 3.1 files in JSON or ' +
        'YAML. Exits 1 if a client of the older could fail against the newer.',
    )
    .argument('<old>', 'a version, a file, or - for standard input')
    .argument('<new>', 'likewise')
    .addOption(appOption())
    .addOption(scopeOption())
    .addOption(formatOption('text', 'markdown', 'json'))
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples('diff 2024-01-01 latest', 'diff old.yaml new.json --format markdown', 'diff published.json latest'),
    )
    .action(async (older: string, newer: string, options: AppOptions & ReportOptions) => {
      const result = await compareOperands({ older, newer }, options, (before, after) => diff(before, after))
      if (result.entries.some((entry) => entry.breaking)) process.exitCode = 1
      if (options.json || options.format === 'json') printJson(result)
      else print(options.format === 'markdown' ? formatMarkdown(result) : formatText(result, { style: terminalStyle }))
    })
}
