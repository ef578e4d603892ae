import type { Media } from '../history/routes/route.js'
import type { Step } from '../history/steps/steps.js'
import type { Schema } from '../schema/schema.js'
import type { RouteMigration } from './routes/route-migration.js'
import { withSamplesMoved } from './samples.js'

/** An entry of a route's `content`, with the examples beside its schema as they are at a stage. */
export function withMigratedExamples(
  entry: Schema,
  media: Media,
  type: string,
  stage: number,
  route: RouteMigration,
): Schema {
  const since = media.schemas[type]?.since ?? 0
  const steps = (index: number): Step[] => {
    const { before, after } = route.steps(media, media, type, index, 'down')
    return [...before, ...after]
  }
  const { migrations } = route
  return withSamplesMoved(entry, stage, migrations, () =>
    migrations.compiler(since, stage).compile(route.crossed(since, stage).flatMap(steps)),
  )
}
