import type { Change } from '../../versions/timeline.js'
import type { Direction } from '../steps/steps.js'

/** The fields that some instruction gives a value. No client sees the inside of a version, so any of its changes can. */
export class Supplies {
  readonly #known = new Set<string>()

  add({ version }: Change, key: string, direction: Direction, field: string): void {
    this.#known.add(JSON.stringify([version, key, direction, field]))
  }

  has({ version }: Change, key: string, direction: Direction, field: string | undefined): boolean {
    return this.#known.has(JSON.stringify([version, key, direction, field]))
  }
}
