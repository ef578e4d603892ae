import type { Stages, StepOf } from '../../history/steps.js'
import type { Move } from '../runtime.js'
import { respellNames } from './field-names.js'
import { respellUrls } from './route-urls.js'
import type { MarkedMigrations, Respeller } from './span.js'

/** By the name of the marker. `history/marked/kinds.ts` has the other half. */
const RESPELLERS: Readonly<Record<string, Respeller>> = { fieldOf: respellNames, routeUrl: respellUrls }

/** The function for a `respell` step, in a migration between the stages `whole`. */
export function respeller(step: StepOf<'respell'>, whole: Stages, migrations: MarkedMigrations): Move {
  return (RESPELLERS[step.value.meaning.kind] as Respeller)({ ...step, whole }, migrations)
}
