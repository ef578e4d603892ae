import helmet from '@fastify/helmet'
import { Type } from '@sinclair/typebox'
import { fromAccept, fromHeader, fromPath, fromQuery, schema, Version, VersionChange } from 'fastify-api-versions'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import buildApp from '../../example-app/app.js'
import { RenameLogin, shop, V1, V2 } from '../openapi/shop.js'
import { launch, listen, watchedPage } from './chromium.js'

const OLDEST = '2023-03-01'
const PHONE = { viewport: { width: 360, height: 740 } }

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

async function guarded(options) {
  return watchedPage(browser, await listen(await shop({ before: (app) => app.register(helmet), ...options })))
}

async function switchTo(page, version) {
  await page.getByLabel('Version', { exact: true }).selectOption(version)
  await page.locator('.info .version', { hasText: version }).waitFor()
}

async function tryItOut(page, path, id) {
  const operation = page.locator('.opblock-get', { has: page.locator(`[data-path="${path}"]`) })
  await operation.locator('.opblock-summary-control').click()
  await operation.getByRole('button', { name: 'Try it out' }).click()
  expect(await operation.locator('.parameter__name').allInnerTexts()).toHaveLength(id ? 1 : 0)
  if (id) {
    await operation.getByPlaceholder('id').fill(id)
    // Swagger UI takes in a field's text only after a pause.
    await page.waitForFunction((text) => JSON.stringify(ui.getState().getIn(['spec', 'meta']) ?? '').includes(text), id)
  }
  await operation.getByRole('button', { name: 'Execute' }).click()
  return JSON.parse(await operation.locator('.live-responses-table .highlight-code pre').innerText())
}

describe('the example app', () => {
  it('switches version, tries a request, sees the old shape, and opens the upgrade guide', async () => {
    const page = await watchedPage(browser, origin)
    await page.goto('/docs')
    expect(await tryItOut(page, '/customers/{id}', 'cus_ada')).toMatchObject({ first_name: 'Ada' })

    await page.goto('/docs')
    await switchTo(page, OLDEST)
    const customer = await tryItOut(page, '/customers/{id}', 'cus_ada')
    expect(customer.name).toBe('Ada Lovelace')
    expect(customer).not.toHaveProperty('first_name')

    await page.getByRole('link', { name: 'See what changed' }).click()
    expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe(`Upgrade from ${OLDEST} to 2026-12-21`)
    expect(await page.locator('.change h3').first().innerText()).toBe('Customers have a first and a last name')
  })

  it('keeps the open operation in view when the version is switched', async () => {
    const page = await watchedPage(browser, origin)
    await page.goto('/docs#/Charges/get_charges__id_')
    await page.locator('.opblock.is-open', { hasText: '"quantity"' }).waitFor()
    await switchTo(page, OLDEST)
    await page.locator('.opblock.is-open', { hasText: '"qty"' }).waitFor()
    const { y } = await page.locator('.opblock.is-open').boundingBox()
    expect(y).toBeGreaterThan(56)
    expect(y).toBeLessThan(400)
  })

  it('has a changelog and an upgrade guide that need no JavaScript', async () => {
    const page = await watchedPage(browser, origin, { javaScriptEnabled: false })
    await page.goto('/changelog')
    await page.getByRole('link', { name: 'Line items spell out their quantity' }).click()
    expect(await page.locator(':target').innerText()).toContain('qty')
    await page.getByLabel('Upgrading from').selectOption('2024-04-10')
    await page.getByRole('button', { name: 'Show guide' }).click()
    await page.waitForURL(/since=2024-04-10/)
    expect(await page.locator('.release h2').allInnerTexts()).toEqual([
      '2024-11-20',
      '2025-06-01',
      '2026-12-21',
      'Switch over',
    ])
  })

  it.each(['/changelog', `/changelog?since=${OLDEST}`, `/docs?version=${OLDEST}`, '/redoc', '/scalar'])(
    'fits %s on a phone, light and dark',
    async (url) => {
      for (const [colorScheme, paper, ink] of [
        ['light', 'rgb(255, 255, 255)', 'rgb(26, 31, 54)'],
        ['dark', 'rgb(15, 18, 25)', 'rgb(230, 233, 242)'],
      ]) {
        const page = await watchedPage(browser, origin, { ...PHONE, colorScheme })
        await page.goto(url)
        const heading = page.locator('h1, .info .title').first()
        expect(await heading.evaluate((node) => getComputedStyle(node).color)).toBe(ink)
        await page.locator('.change, .opblock, [data-section-id], .section-header').first().waitFor()
        expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe(paper)
        expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360)
      }
    },
  )

  it('has a feed that an XML parser reads', async () => {
    const page = await watchedPage(browser, origin)
    await page.goto('/changelog')
    const titles = await page.evaluate(async () => {
      const feed = await fetch(document.querySelector('link[type="application/atom+xml"]').href)
      const xml = new DOMParser().parseFromString(await feed.text(), 'application/xml')
      return [...xml.querySelectorAll('parsererror, entry > title')].map((node) => node.textContent)
    })
    expect(titles).toHaveLength(6)
    expect(titles[0]).toBe('Payments 2026-12-21')
  })
})

describe("under @fastify/helmet's default policy", () => {
  it.each([
    ['a header, with a default', { from: fromHeader('Shop-Version'), defaultVersion: 'latest' }, '/team'],
    ['a header that is required', { from: fromHeader('Shop-Version') }, '/team'],
    ['the query', { from: fromQuery('v') }, '/team'],
    ['Accept', { from: fromAccept({ vendor: 'shop' }), defaultVersion: 'latest' }, '/team'],
    ['the path', { from: fromPath('version'), routePrefix: '/:version' }, `/${V1}/team`],
  ])('"Try it out" sends the chosen version in %s', async (_, options, path) => {
    const page = await guarded(options)
    await page.goto('/docs')
    await switchTo(page, V1)
    expect(await tryItOut(page, path)).toEqual({ members: [{ id: 1, login: 'ada' }] })
  })

  it('works for an app that is mounted under /api', async () => {
    class Rename extends RenameLogin {
      instructions = [schema('User').field('username').had({ name: 'login' })]
    }
    const page = await guarded({ prefix: '/api', changes: [Rename] })
    await page.goto('/api/changelog')
    await page.getByRole('link', { name: 'API explorer' }).click()
    await switchTo(page, V1)
    expect((await tryItOut(page, '/api/team')).members[0].login).toBe('ada')
  })

  it('ReDoc shows the chosen version', async () => {
    const page = await guarded({})
    await page.goto('/redoc')
    await page.locator('td[title="username"]').first().waitFor()
    await page.getByLabel('Version', { exact: true }).selectOption(V1)
    await page.locator('td[title="login"]').first().waitFor()
    await page.waitForLoadState('networkidle')
    expect(await page.locator('td[title="username"]').count()).toBe(0)
  })
})

describe('markup', () => {
  it('in a description and a field name is text in the browser, with no policy to stop it', async () => {
    const markup = '<img src=x onerror=alert(1)>'
    const Note = Type.Object({ text: Type.String() }, { $id: 'Note' })
    class Marked extends VersionChange {
      description = `Now ${markup}`
      instructions = [schema(Note).field('text').had({ name: markup })]
    }
    const app = await shop({
      list: [new Version(V2, { changes: [Marked] }), new Version(V1)],
      routes: async (app) => app.get('/note', { schema: { operationId: 'note', response: { 200: Note } } }, () => ({})),
    })
    const page = await watchedPage(browser, await listen(app))
    for (const url of [
      '/changelog',
      `/docs?version=${V1}#/default/note`,
      `/redoc?version=${V1}`,
      `/scalar?version=${V1}#GET/note`,
    ]) {
      await page.goto(url)
      await page.getByText(markup).first().waitFor()
      expect(await page.locator('img[src="x"]').count()).toBe(0)
    }
  })
})
