import { AtomicFile, STANDARD_STREAM } from '../../data/files/atomic-file.js'
import { batchConverter, type Conversion, type Converted } from '../../data/files/convert-batch.js'
import { type Format, layouts, outputLayout } from '../../data/files/layout.js'
import { migratePieces, type PieceOptions, type Tally } from '../../data/files/migrate-pieces.js'
import { openRecords } from '../../data/files/open-records.js'
import type { Batch, Piece } from '../../data/files/splitter.js'
import { startPool } from '../../data/pool.js'
import { runUserCode } from '../load-module.js'
import { note, print } from '../terminal.js'
import { UsageError } from '../usage-error.js'
import { checkDestinations, defaultRejects, formatOf, holdsData, openInput } from './files.js'
import { type Job, loadJob } from './job.js'
import type { MigrateOptions } from './options.js'
import { Report } from './report.js'
import type { WorkerSetup } from './worker.js'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

export async function runMigrate(file: string, options: MigrateOptions): Promise<void> {
  const { out, dryRun = false, maxSize: maxBytes, maxDepth } = options
  if (!out && !dryRun)
    throw new UsageError('Name the output with --out FILE, or - for standard output, or pass --dry-run.')
  const input = openInput(file)
  const job = await loadJob(options)
  const failure = `Cannot migrate ${input.name}`
  const format = options.format ?? formatOf(file)
  const { layout, pieces } = await runUserCode(failure, () =>
    openRecords(input.chunks, { format, recordsAreArrays: job.recordsAreArrays, maxBytes }),
  )
  const conversion = { input: layout, output: outputLayout(layout, outputFormat(format, options)), maxBytes, maxDepth }

  const rejects = out && (options.rejects || defaultRejects(input, out, layouts[layout].format))
  if (out && rejects) checkDestinations(input, out, rejects)
  // A copy of private data stays private.
  const mode = input.stats.isFile() ? (input.stats.mode & 0o666) | 0o600 : undefined
  const files =
    out && rejects && !dryRun
      ? { output: new AtomicFile(out, mode), rejects: new AtomicFile(rejects, mode) }
      : undefined
  if (files) discardAtExit(Object.values(files))

  const report = new Report(input, layouts[layout].unit)
  const tally = await runUserCode(failure, () => migrateAll(pieces, job, options, { conversion, files }, report))
  // The rejects come first, so that an output never stands without the records that it lacks.
  await files?.rejects.publish()
  await files?.output.publish()

  const outcome = {
    to: job.to,
    dryRun,
    out: tally.written ? out : undefined,
    rejects: files && tally.rejected > 0 ? rejects : undefined,
  }
  const say = files && [out, rejects].includes(STANDARD_STREAM) ? note : print
  say(options.json ? report.json(tally, outcome) : report.text(tally, outcome))
  if (tally.rejected > 0) process.exitCode = 1
  else if (files && rejects && holdsData(rejects)) note(`${rejects} is from an earlier run: this one rejected nothing.`)
}

async function migrateAll(
  pieces: AsyncIterable<Piece>,
  job: Job,
  options: MigrateOptions,
  { conversion, files }: { conversion: Conversion; files: PieceOptions['files'] },
  report: Report,
): Promise<Tally> {
  const setup: WorkerSetup = { options, conversion }
  const converter = options.workers
    ? await startPool<Batch, Converted>(new URL('./worker.js', import.meta.url), options.workers, setup)
    : { run: await batchConverter(job.migrate, conversion), width: 1, close: async () => {} }
  try {
    return await migratePieces(pieces, {
      conversion,
      files,
      convert: converter.run,
      width: converter.width,
      onReject: (rejection) => report.rejected(rejection),
      onProgress: (tally) => report.advanced(tally),
    })
  } finally {
    report.stop()
    await converter.close()
  }
}

/** From `.json` to `.json` the layout stays, even if the input is JSON Lines saved under that name. */
function outputFormat(
  input: Format | undefined,
  { out = STANDARD_STREAM, outFormat }: MigrateOptions,
): Format | undefined {
  const named = formatOf(out) ?? input
  return outFormat ?? (named === 'json' && input === 'json' ? undefined : named)
}

function discardAtExit(files: AtomicFile[]): void {
  const discard = (): void => {
    for (const file of files) file.discard()
  }
  process.once('exit', discard)
  for (const signal of SIGNALS) {
    process.once(signal, () => {
      discard()
      // With the listener gone, the signal ends the process as the shell expects.
      process.kill(process.pid, signal)
    })
  }
}
