import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import openapiTS, { astToString } from 'openapi-typescript'
import ts from 'typescript'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import buildApp from '../../example-app/app.js'
import { versions } from '../../example-app/versions.js'
import { documentOf } from './shop.js'

const values = versions.changelog().versions.map(({ value }) => value)

const CLIENT = `
import createClient from 'openapi-fetch'
import type { paths } from './api.js'

export async function run(baseUrl: string) {
  const client = createClient<paths>({ baseUrl })
  const header = { 'X-API-VERSION': '2023-03-01' } as const
  const customer = await client.POST('/customers', {
    params: { header },
    body: { email: 'grace@example.com', name: 'Grace Hopper' },
  })
  const charge = await client.POST('/charges', {
    params: { header },
    body: { customer: customer.data!.id, currency: 'usd', line_items: [{ description: 'Tape', qty: 2, unit_amount: 50 }] },
  })
  const path = { id: charge.data!.id }
  const refund = await client.POST('/charges/{id}/refund', { params: { header, path }, body: { amount: 30 } })
  const after = await client.GET('/charges/{id}', { params: { header, path } })
  const status: 'succeeded' | 'refunded' = after.data!.status
  return {
    statuses: [customer, charge, refund, after].map(({ response }) => response.status),
    values: [customer.data!.name, after.data!.line_items[0]!.qty, after.data!.amount_refunded, status],
  }
}
`

let app: Awaited<ReturnType<typeof buildApp>>
beforeAll(async () => {
  app = await buildApp()
})
afterAll(() => app.close())

describe("the example app's documents", () => {
  it.each(values)('pass an independent validator at %s, in 3.1 and 3.0', async (version) => {
    expect((await documentOf(app, version)).info.version).toBe(version)
    expect((await documentOf(app, version, '&openapi=3.0')).openapi).toBe('3.0.3')
  })

  it('give a generated client of the oldest version that compiles and works', async () => {
    // Inside the checkout, so that the client finds its packages.
    const cache = fileURLToPath(new URL('../../node_modules/.cache', import.meta.url))
    await mkdir(cache, { recursive: true })
    const folder = await mkdtemp(join(cache, 'client-'))
    onTestFinished(() => rm(folder, { recursive: true }))
    const origin = await app.listen({ host: '127.0.0.1', port: 0 })

    const types = await openapiTS(new URL(`/openapi.json?version=${values.at(-1)}`, origin))
    await writeFile(join(folder, 'api.ts'), astToString(types))
    await writeFile(join(folder, 'client.mts'), CLIENT)
    const program = ts.createProgram([join(folder, 'client.mts')], {
      strict: true,
      skipLibCheck: true,
      types: [],
      module: ts.ModuleKind.NodeNext,
    })
    const problems = ts.getPreEmitDiagnostics(program)
    expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([])
    program.emit()

    const { run } = await import(join(folder, 'client.mjs'))
    expect(await run(origin)).toEqual({ statuses: [200, 200, 200, 200], values: ['Grace Hopper', 2, 30, 'succeeded'] })
  })
})
