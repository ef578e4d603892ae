import { cached } from '../../cached.js'
import type { Migrations } from '../../migration/migrations.js'
import { withMigratedSamples } from '../../migration/samples.js'
import { accepts } from '../../schema/model/accepts.js'
import { referencesIn } from '../../schema/references/references.js'
import type { Schema } from '../../schema/schema.js'
import { Projector } from '../../schema/values/project.js'
import { rehearse } from './rehearsal.js'
import { type Focus, Sampler } from './sampler.js'

/** Makes and checks the values at one stage. Each method throws where a value is not one that the stage has. */
export class Stage {
  readonly index: number
  readonly #migrations: Migrations
  readonly #sampler: Sampler
  readonly #projectors = new Map<boolean, Projector>()

  constructor(migrations: Migrations, index: number) {
    this.index = index
    this.#migrations = migrations
    this.#sampler = new Sampler(migrations.history.shapes.lookupAt(index), (node) => this.#withExamples(node))
  }

  sample(node: Schema, focus: Focus): unknown {
    return this.received(node, this.#sampler.sample(node, focus), false)
  }

  /** A value as JSON. With `filter`, it has only what the schema declares, as a response does. */
  received(node: Schema, value: unknown, filter: boolean): unknown {
    const lookup = this.#migrations.history.shapes.lookupAt(this.index)
    const projector = cached(this.#projectors, filter, () => new Projector(lookup, filter, filter ? 'written' : 'json'))
    const json: unknown = JSON.parse(JSON.stringify(projector.of(node)(value)))
    if (!accepts(referencesIn(lookup), node, json)) throw new Error('The value does not fit its schema.')
    return json
  }

  /** The author's examples are written for head, and come down under the same rules as any other value. */
  #withExamples(node: Schema): Schema {
    const migrations = this.#migrations
    const { history } = migrations
    return withMigratedSamples(node, this.index, {
      history,
      across: (...place) => migrations.across(...place),
      compiler: (from, to) => ({
        compile(steps) {
          const move = migrations.compiler(from, to).compile(steps)
          return (
            move && ((value, { version }) => rehearse(history.timeline, version, (context) => move(value, context)))
          )
        },
      }),
    })
  }
}
