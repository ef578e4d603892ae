import { afterAll, beforeAll, expect, it } from 'vitest'
import buildApp from '../../example-app/app.js'
import { shop } from '../openapi/shop.js'
import { launch, listen, watchedPage } from './chromium.js'

const SPLIT = '[id="2023-09-15-split-customer-name"]'

let browser: Awaited<ReturnType<typeof launch>>
let example: Awaited<ReturnType<typeof buildApp>>
let origin: string

beforeAll(async () => {
  browser = await launch()
  example = await buildApp()
  origin = await listen(example)
})

afterAll(async () => {
  await browser?.close()
  await example?.close()
})

it('shows on each side what a client of that version gets, with a sign on what differs', async () => {
  const page = await watchedPage(browser, origin)
  await page.goto('/changelog')
  const [before, after] = (await page.locator(`${SPLIT} pre`).allInnerTexts()).map((text) => JSON.parse(text))
  const served = async (version) =>
    (await example.inject({ url: '/customers/cus_ada', headers: { 'x-api-version': version } })).json()
  expect([before.name, after.last_name]).toEqual(['Ada Lovelace', 'Lovelace'])
  expect(await served('2023-03-01')).toMatchObject(before)
  expect(await served('2023-09-15')).toMatchObject(after)

  const lines = page.locator(`${SPLIT} :is(del, ins)`)
  const signs = await lines.evaluateAll((nodes) => nodes.map((node) => getComputedStyle(node, '::before').content))
  expect(signs).toEqual(['"−"', '"+"', '"+"'])
})

it('sets the two sides beside each other, and on a phone one above the other', async () => {
  for (const [width, areBeside] of [
    [1280, true],
    [360, false],
  ]) {
    const page = await watchedPage(browser, origin, { viewport: { width, height: 800 } })
    await page.goto('/changelog')
    const tops = await page.locator(`${SPLIT} .pane`).evaluateAll((nodes) => nodes.map((node) => node.offsetTop))
    expect(tops[0] === tops[1]).toBe(areBeside)
  }
})

it('filters without JavaScript, at an address that another reader can open', async () => {
  const page = await watchedPage(browser, origin, { javaScriptEnabled: false })
  await page.goto('/changelog')
  const all = await page.locator('.change').count()
  await page.getByLabel('Resource').selectOption('Charge')
  await page.getByLabel('Endpoint').selectOption('GET /events')
  await page.getByLabel('Search changes').fill('qty')
  await page.getByRole('button', { name: 'Filter' }).click()
  await page.waitForURL(/q=qty/)

  const other = await watchedPage(browser, origin, { javaScriptEnabled: false })
  await other.goto(page.url())
  expect(await other.locator('.change h3').allInnerTexts()).toEqual(['Line items spell out their quantity'])
  expect(await other.getByRole('status').innerText()).toContain(`Showing 1 of ${all} changes.`)
  expect(await other.getByLabel('Endpoint').inputValue()).toBe('GET /events')
  await other.getByRole('link', { name: 'Clear the filter' }).click()
  await other.waitForURL(/changelog$/)
  expect(await other.locator('.change').count()).toBe(all)
})

it.each([
  ['Scalar', {}, '[id$="GET/invoices"]'],
  ['Swagger UI', { scalar: false }, '.opblock.is-open:has([data-path="/invoices"])'],
  ['ReDoc', { scalar: false, ui: false }, '[data-section-id$="invoices/get"]'],
])('opens an endpoint in %s', async (_, docs, operation) => {
  const page = await watchedPage(browser, await listen(await shop({ docs })), {
    viewport: { width: 1280, height: 400 },
  })
  await page.goto('/changelog')
  await page.getByRole('link', { name: 'GET /invoices' }).click()
  const top = async () => Math.abs((await page.locator(operation).first().boundingBox()).y)
  await expect.poll(top, { timeout: 30_000 }).toBeLessThan(300)
})
