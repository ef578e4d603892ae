import { afterAll, describe, expect, it } from 'vitest'
import { BOX, GITHUB } from './apis.js'
import { importApi } from './imported.js'

// Adyen and Stripe have files of their own, which go on to answer the questions.
describe.each([
  [
    'box',
    BOX,
    [
      [115, 7],
      [110, 17],
    ],
    '/users/me',
  ],
  ['github', GITHUB, [[132, 23]], '/versions'],
])('%s, imported', async (folder, versions, expected, url) => {
  const { report, counts, load, differences } = await importApi(folder, versions)
  const app = await load('app.js').default()
  afterAll(() => app.close())

  it('leaves no remainder', () => {
    expect(report.versions.flatMap(({ remainder }) => remainder)).toEqual([])
    expect(counts).toEqual(expected)
  })

  it.each(versions)('has no difference from the published %s, and answers 501', async (version) => {
    expect(await differences(app, version)).toEqual([])
    expect((await app.inject({ url, headers: { 'x-api-version': version } })).statusCode).toBe(501)
  })
})
