import type { History } from '../history/history.js'
import { mentionsOf } from '../history/owners.js'
import type { Round } from '../history/records.js'
import { type SampleKeyword, samplesIn, trailOf } from '../history/samples.js'
import type { Step } from '../history/steps/steps.js'
import { isRecord, mapValues, type Schema } from '../schema/schema.js'
import type { ConverterContext } from '../versions/instruction.js'
import type { Compiler } from './compile/compiler.js'
import { type Move, MustWait } from './runtime/runtime.js'

/** What it takes to migrate a sample. */
interface SampleMigrations {
  history: History
  compiler(from: number, to: number): Pick<Compiler, 'compile'>
  across(node: Schema, round: Round, direction: 'down'): Step[]
}

const SAMPLE = Symbol('sample')

/** Whether what is being migrated is a schema's default or example. */
export function isSample(context: ConverterContext): boolean {
  return SAMPLE in context
}

/** `node` with its default and examples as they are at a stage. */
export function withMigratedSamples(node: Schema, stage: number, migrations: SampleMigrations): Schema {
  return withSamplesMoved(node, stage, migrations, (keyword) => {
    const since = trailOf(node).since[keyword] ?? 0
    return migrations.compiler(since, stage).compile(stepsFor(node, since, stage, migrations))
  })
}

/** An example that a converter cannot take is left out, and so is any sample that would need a look-up. */
export function withSamplesMoved(
  node: Schema,
  stage: number,
  migrations: SampleMigrations,
  moveFor: (keyword: SampleKeyword) => Move | undefined,
): Schema {
  const keywords = stage === 0 ? [] : samplesIn(node)
  if (keywords.length === 0) return node
  const result = { ...node }
  const context = { version: migrations.history.timeline.versionAt(stage), [SAMPLE]: true }
  for (const keyword of keywords) {
    const move = moveFor(keyword)
    try {
      if (move) result[keyword] = mapSample(keyword, node[keyword], (value) => move(value, context))
    } catch (error) {
      if (keyword !== 'default' || error instanceof MustWait) Reflect.deleteProperty(result, keyword)
    }
  }
  return result
}

function stepsFor(node: Schema, since: number, stage: number, migrations: SampleMigrations): Step[] {
  const { history } = migrations
  const { edits } = trailOf(node)
  const shapes = [node, ...edits.map((edit) => edit.before)]
  const named = history.changesReaching(shapes.flatMap((shape) => [...mentionsOf(shape)]))
  return [...new Set([...named, ...edits.map((edit) => Math.floor(edit.stage))])]
    .sort((a, b) => a - b)
    .flatMap((index) => history.roundsOf(index, since, stage))
    .flatMap((round) => [
      ...migrations.across(edits.find((edit) => edit.stage > round.from)?.before ?? node, round, 'down'),
      ...edits.flatMap((edit) => (edit.stage > round.from && edit.stage <= round.to ? edit.down : [])),
    ])
}

function mapSample(keyword: SampleKeyword, sample: unknown, map: (value: unknown) => unknown): unknown {
  if (!keyword.endsWith('examples')) return map(sample)
  if (!isRecord(sample)) return Array.isArray(sample) ? sample.map(map) : sample
  return mapValues(sample, (named) =>
    isRecord(named) && 'value' in named ? { ...named, value: map(named.value) } : named,
  )
}
