import type { History } from '../../history/history.js'
import { stepsIn } from '../../history/steps/steps.js'

/** The changes between one version and the next newer one, or head. No client sees the shapes inside it. */
export interface Span {
  newer: number
  older: number
  /** The newest version at its older side. */
  version: string
  /** It brings back something that head keeps, and that only a migration from or to head carries. */
  restores: boolean
}

/** From the newest. */
export function spansOf({ timeline, records }: History): Span[] {
  const spans: Span[] = []
  for (const { value: version } of timeline.versions) {
    const [newer, older] = [spans.at(-1)?.older ?? 0, timeline.stageOf(version)]
    if (older === newer) continue
    const entries = records.slice(newer, older).flatMap((record) => [...record.entries.values()].flat())
    const restores = entries.some(({ up }) => stepsIn(up).some((step) => 'kept' in step && step.kept))
    spans.push({ newer, older, version, restores })
  }
  return spans
}

export function isWithin(index: number, { newer, older }: Pick<Span, 'newer' | 'older'>): boolean {
  return index >= newer && index < older
}

/** The stage of the oldest version that has a message. */
export function oldestStage(trip: { livesAt(stage: number): boolean }, spans: readonly Span[]): number {
  return spans.findLast(({ older }) => trip.livesAt(older))?.older ?? 0
}
