import { cached, once } from '../../cached.js'
import type { Route } from '../../history/routes/route.js'
import type { Migrations } from '../../migration/migrations.js'
import { RouteMigration } from '../../migration/routes/route-migration.js'
import type { RouteVersionOptions } from '../options.js'
import { type Notice, noticeOf } from '../version/notice.js'
import type { Compilers } from './compilers.js'
import { Plan } from './plan.js'

/** One handler and method, with a plan for each way in which versions see it. */
export class Handler {
  readonly route: Route
  readonly config: RouteVersionOptions
  readonly notice: Notice | undefined
  readonly migration: () => RouteMigration
  /** Set once the route's options are final. A stand-in has no schemas, and so needs none. */
  compilers: Compilers | undefined
  #plans: Map<number, Plan> | undefined

  constructor(route: Route, config: RouteVersionOptions, migrations: () => Migrations) {
    this.route = route
    this.config = config
    this.notice = noticeOf(config)
    this.migration = once(() => new RouteMigration(migrations(), route))
  }

  plan(stage: number): Plan {
    this.#plans ??= new Map()
    const plans = this.#plans
    const known = plans.get(stage)
    if (known) return known
    const alike = this.migration().stageFor(stage)
    const plan = cached(plans, alike, () => new Plan(this.migration(), this.compilers as Compilers, alike))
    plans.set(stage, plan)
    return plan
  }
}
