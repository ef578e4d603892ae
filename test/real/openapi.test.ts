import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { operationsOf } from '../diff/serve.js'
import { documentOf } from '../openapi/shop.js'
import { adyenApp } from './adyen-app.js'
import { ADYEN, read } from './apis.js'

const labelsOf = (document) =>
  operationsOf(document)
    .map(({ method, path }) => `${method} ${path}`)
    .sort()

let app: Awaited<ReturnType<typeof adyenApp>>
beforeAll(async () => {
  app = await adyenApp()
})
afterAll(() => app?.close())

describe("the Adyen app's portal", () => {
  it.each(ADYEN)('has a document of %s that passes an independent validator, in 3.1 and 3.0', async (version) => {
    for (const release of ['3.1', '3.0']) {
      const document = await documentOf(app, version, `&openapi=${release}`)
      expect(document.openapi.slice(0, 3)).toBe(release)
      expect(document.info.version).toBe(version)
      expect(labelsOf(document)).toEqual(labelsOf(read(`adyen-checkout/${version}`)))
    }
  })

  it('shows every entry of its changelog in the upgrade guide of the oldest version', async () => {
    const { versions } = (await app.inject('/changelog.json')).json()
    const entries = versions.flatMap(({ changes }) => changes).flatMap((change) => change.entries)
    const { body } = await app.inject(`/changelog?since=${ADYEN.at(-1)}`)
    expect(entries.length).toBeGreaterThan(100)
    const cards = body.split('<article').slice(1)
    const changes = versions.toReversed().flatMap((version) => version.changes)
    expect(cards).toHaveLength(changes.length)
    // Entries that repeat are folded, so each is looked for by its schema and its field.
    for (const [index, change] of changes.entries()) {
      const names = change.entries.flatMap(({ schema, field }) => [schema ?? [], field ?? []].flat())
      expect(names.filter((name) => !cards[index].includes(`<code>${name}</code>`))).toEqual([])
    }
    expect(body.match(/class="verb /g).length).toBeLessThan(entries.length)
    expect(body).not.toMatch(/undefined|\[object /)
  })
})
