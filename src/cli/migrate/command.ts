import { type Command, InvalidArgumentError, Option } from 'commander'
import { formats } from '../../data/files/layout.js'
import { DEEPEST, defaultLimits } from '../../data/limits.js'
import { examples } from '../terminal.js'
import type { MigrateOptions } from './options.js'

const UNITS: Record<string, number> = { '': 1, k: 1024, m: 1024 ** 2 }
/** A record becomes one string, and V8 holds none of twice this size. */
const MOST_BYTES = 256 * 1024 ** 2
const MOST_WORKERS = 256

export function addMigrateCommand(program: Command): void {
  program
    .command('migrate')
    .description('migrate a file of stored records to another version')
    .argument('<file>', 'JSON, JSON Lines or CBOR; - for standard input')
    .option('--versions <file>', 'the module that exports the bundle (default: from package.json)')
    .option('--schema <name>', "the records' schema; packed documents name their own")
    .option('--from <version>', "the records' version, or detect; packed documents name their own")
    .option('--to <version>', 'the version to write', 'head')
    .option('--no-unique', 'with --from detect, take the newest fit even where an older one would migrate differently')
    .option('--out <file>', 'where the records go; - for standard output')
    .option('--rejects <file>', 'where bad records go, unchanged (default: beside the output)')
    .addOption(new Option('--format <format>', 'of the input (default: from its name or content)').choices(formats))
    .addOption(
      new Option('--out-format <format>', "of the output (default: from its name, or the input's)").choices(formats),
    )
    .option('--workers <count>', 'threads for slow converters', wholeNumber(MOST_WORKERS))
    .option('--dry-run', 'migrate and report, but write nothing')
    .addOption(
      new Option('--max-size <bytes>', 'reject larger records; takes k and m')
        .argParser(byteSize)
        .default(defaultLimits.maxBytes, `${defaultLimits.maxBytes / 1024 ** 2}m`),
    )
    .option('--max-depth <levels>', 'reject deeper records', wholeNumber(DEEPEST), defaultLimits.maxDepth)
    .option('--json', 'print the summary as JSON')
    .addHelpText(
      'after',
      examples(
        'migrate users.jsonl --schema User --from 2024-01-01 --out users.new.jsonl',
        'migrate users.json --schema User --from detect --dry-run',
        'migrate - --out events.cbor --workers 4 < packed-events.cbor',
      ),
    )
    .action(async (file: string, options: MigrateOptions) => {
      const { runMigrate } = await import('./run.js')
      await runMigrate(file, options)
    })
}

function wholeNumber(most: number): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`)
  }
}

function byteSize(text: string): number {
  const [, amount, unit = ''] = /^([1-9]\d*) ?([km]?)(?:i?b)?$/.exec(text.toLowerCase()) ?? []
  const bytes = Number(amount) * (UNITS[unit] as number)
  if (bytes <= MOST_BYTES) return bytes
  throw new InvalidArgumentError(`Give a size such as 4096, 64k or 32m, up to ${MOST_BYTES / 1024 ** 2}m.`)
}
