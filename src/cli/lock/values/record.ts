import { cached } from '../../../cached.js'
import { canonical } from '../../../schema/model/canonical.js'
import type { Schema } from '../../../schema/schema.js'
import { sorted } from '../json.js'
import { withEdits } from './delta.js'
import { choose, type Tried } from './inputs/choose.js'
import { hintsOf } from './inputs/hints.js'
import { Inputs, type Variant } from './inputs/inputs.js'
import { GAPS, type Gap, type Recording, type Sample } from './recording.js'
import { differences, masked, outcomeOf } from './run.js'
import { Source } from './source.js'
import type { Subject } from './subjects/subject.js'
import { LATER, OTHER_REQUEST, type Surroundings } from './surroundings.js'

const SCALAR_KEYWORDS = /^(type|enum|format|pattern|multipleOf|(min|max)(imum|Length)|exclusiveM(in|ax)imum)$/
const FALLBACKS = 20
const sources = new WeakMap<Subject, Source>()

/** Chooses a few inputs for a subject, and runs them. */
export async function record(subject: Subject): Promise<Recording> {
  const source = sorted(subject.source()) as Schema
  const checked = new Source(source)
  const recorder = new Recorder(subject, checked)
  const runsCode = subject.effect === 'code'
  const options = { hints: hintsOf(subject.changes), runsCode, respells: subject.respells, fits }
  let refused: Sample[] | undefined
  for (const full of [true, false]) {
    for (const wording of runsCode ? (['words', 'number', 'date'] as const) : (['words'] as const)) {
      const { first, variants } = new Inputs(source, { ...options, wording, full })
      const samples = await recorder.around(first, variants)
      if (samples[0] && samples[0].refused === undefined) return recorder.finish(samples)
      if (samples[0]) refused ??= samples
    }
  }
  const others: Sample[] = []
  for (const payload of checked.payloads().slice(0, FALLBACKS)) {
    const sample = others.length < 3 && (await recorder.sample(payload))
    if (sample) others.push(sample)
  }
  return recorder.finish([...others, ...(refused ?? [])])
}

export function isValid(subject: Subject, given: unknown): boolean {
  return cached(sources, subject, () => new Source(subject.source())).accepts(given)
}

function fits(scalar: Schema, value: unknown): boolean {
  const rules = Object.entries(scalar).filter(([keyword]) => SCALAR_KEYWORDS.test(keyword))
  return new Source(Object.fromEntries(rules)).accepts(value)
}

/** Runs each input twice, in different surroundings, and remembers what cannot be recorded. */
class Recorder {
  readonly #subject: Subject
  readonly #source: Source
  readonly #samples = new Map<string, Promise<Sample | undefined>>()
  readonly #varying = new Set<string>()
  readonly #gaps = new Set<Gap>()

  constructor(subject: Subject, source: Source) {
    this.#subject = subject
    this.#source = source
  }

  /** Nothing for an input that is invalid or on which the code fails: mending a 500 breaks no client. */
  sample(input: unknown): Promise<Sample | undefined> {
    return cached(this.#samples, canonical(input), async () => {
      if (input === undefined || !this.#source.accepts(input)) return undefined
      const given = this.#source.withDefaults(input)
      const usual = await outcomeOf(this.#subject, given)
      const { gives, refused, readRequest } = usual
      if (readRequest) this.#gaps.add('request')
      if (usual.failed !== undefined || (readRequest && refused)) return void this.#gaps.add('fails')
      const others: [Gap, Surroundings][] = [['varies', LATER]]
      if (readRequest) others.push(['request', OTHER_REQUEST])
      for (const [gap, surroundings] of others) {
        const other = await outcomeOf(this.#subject, given, surroundings)
        if (other.failed !== undefined || other.refused !== refused) return void this.#gaps.add(gap)
        for (const pointer of differences(usual, other)) {
          this.#varying.add(pointer)
          this.#gaps.add(gap)
        }
      }
      return { given, gives, refused }
    })
  }

  /** The first input, or the nearest that gets through, and its telling variants. */
  async around(first: unknown, variants: readonly Variant[]): Promise<Sample[]> {
    let base = await this.sample(first)
    for (const { setting, edit } of variants) {
      if (base && base.refused === undefined) break
      const near = await this.sample(withEdits(first, [...setting, edit]))
      if (near && near.refused === undefined) base = near
    }
    if (!base) return []
    const tried: Tried[] = []
    for (const variant of variants) {
      const setting = withEdits(base.given, variant.setting)
      const [sample, reference] = [await this.sample(withEdits(setting, [variant.edit])), await this.sample(setting)]
      if (sample && sample !== reference) tried.push({ variant, sample, reference: reference ?? base })
    }
    const steady = tried.map((each) => ({
      ...each,
      sample: this.#mask(each.sample),
      reference: this.#mask(each.reference),
    }))
    return [base, ...[(await this.sample(first)) ?? []].flat(), ...choose(steady, this.#subject.effect)]
  }

  finish(samples: readonly Sample[]): Recording {
    const distinct = new Map(samples.map((sample) => [canonical(sample.given), this.#mask(sample)]))
    // That some inputs fail is for `verify` to report.
    if (distinct.size > 0 || this.#gaps.has('request')) this.#gaps.delete('fails')
    if (distinct.size === 0 && this.#gaps.size === 0) this.#gaps.add('no input')
    const notRecorded = this.#gaps.size > 0 ? GAPS.filter((gap) => this.#gaps.has(gap)) : undefined
    return { topic: this.#subject.topic, notRecorded, samples: [...distinct.values()] }
  }

  #mask(sample: Sample): Sample {
    return { ...sample, gives: masked(sample.gives, this.#varying) }
  }
}
