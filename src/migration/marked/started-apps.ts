import type { Journey, Speller } from '../../history/routes/speller.js'
import { Unfit } from '../failure.js'

const NO_APP =
  'it holds a routeUrl, and only an app knows its routes. Migrate it after app.ready(), in the process of an app with this bundle'

/** Spells URLs outside requests, as in webhooks, by the routes of the apps that have started with a bundle. */
export class StartedApps implements Speller {
  readonly namesVersion = false
  /** The newest first. */
  #apps: Speller[] = []

  /** Returns what to call when the app closes. The last one stays, for work that outlasts its server. */
  add(app: Speller): () => void {
    this.#apps.unshift(app)
    return () => {
      if (this.#apps.length > 1) this.#apps = this.#apps.filter((each) => each !== app)
    }
  }

  spell(url: string, journey: Journey): string | Promise<string> {
    if (this.#apps.length === 0) throw new Unfit(NO_APP, [], undefined)
    for (const app of this.#apps) {
      const spelled = app.spell(url, journey)
      if (spelled !== url) return spelled
    }
    return url
  }
}
