import helmet from '@fastify/helmet'
import { fromAccept, fromHeader, fromPath, fromQuery } from 'fastify-api-versions'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { shop, V1 } from '../openapi/shop.js'
import { launch, listen, watchedPage } from './chromium.js'

let browser: Awaited<ReturnType<typeof launch>>

beforeAll(async () => {
  browser = await launch()
})

afterAll(() => browser?.close())

async function guarded(options = {}) {
  return watchedPage(browser, await listen(await shop({ before: (app) => app.register(helmet), ...options })))
}

it('has a sidebar, a search and a version picker that keeps the open operation', async () => {
  const page = await guarded()
  await page.goto('/scalar')
  const sidebar = page.getByRole('navigation', { name: /Sidebar/ })
  await sidebar.getByText('Billing').waitFor()
  await sidebar.getByText('Search').first().click()
  await page.keyboard.type('team')
  await page.getByRole('option', { name: /team/ }).first().click()
  const operation = page.locator('[id$="GET/team"]')
  await operation.getByText('"username"').first().waitFor()
  await page.waitForURL(/GET\/team/)

  await page.getByLabel('Version', { exact: true }).selectOption(V1)
  await operation.getByText('"login"').first().waitFor()
  expect(await sidebar.getByText('Billing').count()).toBe(0)
})

it.each([
  ['a header, with a default', { from: fromHeader('Shop-Version'), defaultVersion: 'latest' }, `Shop-Version: ${V1}`],
  ['the query', { from: fromQuery('v') }, `?v=${V1}`],
  ['Accept', { from: fromAccept({ vendor: 'shop' }), defaultVersion: 'latest' }, `application/vnd.shop.${V1}+json`],
  ['the path', { from: fromPath('version'), routePrefix: '/:version' }, `/${V1}/team`],
])('names the version in %s, in the code sample and in the request that it sends', async (_, options, sample) => {
  const page = await guarded(options)
  await page.goto(`/scalar?version=${V1}&endpoint=GET+/team`)
  const operation = page.locator('[id$="/team"]')
  await operation.locator('pre', { hasText: sample }).first().waitFor()
  await operation.getByRole('button', { name: /Test Request/ }).click()
  const answered = page.waitForResponse(/\/team(\?|$)/)
  await page.getByRole('button', { name: /^Send/ }).first().click()
  expect(await (await answered).json()).toEqual({ members: [{ id: 1, login: 'ada' }] })
})
