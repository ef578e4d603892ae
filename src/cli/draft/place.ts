import { type Change, HEAD, type Timeline } from '../../versions/timeline.js'

/** Where to list a change so that it is the last one on the way down to a version. */
export function placeAbove({ versions, changes }: Timeline, restored: string | undefined): string {
  const above = versions[versions.findIndex(({ value }) => value === restored) - 1]
  if (above === undefined) {
    const last = changes.findLast(({ version }) => version === HEAD)
    const head = last ? `head, after ${last.name},` : 'head'
    return `a new version above ${restored}, or under ${head} if no client is to see it yet`
  }
  const existing = `${above.value}, after its other changes`
  return above.preview ? `the preview ${existing}, or under a new version below it` : `version ${existing}`
}

/** Where to list a change that brings back names which another needs. */
export function placeBefore({ names }: Timeline, { name, version }: Change): string {
  const list = version === HEAD ? HEAD : `${names.get(version)?.preview ? 'the preview' : 'version'} ${version}`
  return `${list}, before ${name}, which needs the names that it brings back`
}
