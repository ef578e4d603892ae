import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { checkout, installPacked, quickProject } from './project.js'

function exampleApp() {
  const copy = quickProject({}, { app: 'example-app/app.ts', versions: 'example-app/versions.ts' })
  for (const name of ['example-app', 'api-versions.lock'])
    cpSync(join(checkout, name), copy.path(name), { recursive: true })
  return copy
}

function release(app, name, file) {
  app.edit('example-app/versions.ts', 'export const', `import { ${name} } from './changes/${file}.js'\n\nexport const`)
  app.edit(
    'example-app/versions.ts',
    'versions: [\n',
    `versions: [\n    new Version('2027-01-15', { changes: [${name}] }),\n`,
  )
}

describe('the example app', () => {
  it('matches its committed lock, byte for byte, and verifies', async () => {
    const app = exampleApp()
    expect(await app.run('check --strict')).toEqual({
      code: 0,
      stdout: [
        'Not recorded:',
        '  - RenameBuyer (2026-12-21), RenamePageSize (2026-12-21), AddLocale (2026-12-21): GET /charges (200) going down needs a request.',
        '  - SummarizeCharges (2026-12-21), RenameBuyer (2026-12-21): ChargeSummary going down needs a request.\n',
        'Nothing changed in 6 locked versions.\n',
      ].join('\n'),
      stderr: '',
    })
    expect(await app.json('lock')).toMatchObject({ ok: true, written: [], removed: [] })
    expect(await app.run('verify')).toMatchObject({ code: 0, stderr: '' })
  })

  it('goes from a renamed head field to a new version through the installed binary, with no released version changed', async () => {
    const app = exampleApp()
    await installPacked(app)
    const instruction = "schema('LineItem').field('unit_price').had({ name: 'unit_amount' })"
    app.edit('example-app/schemas.ts', 'unit_amount:', 'unit_price:')
    app.edit('example-app/routes/charges.ts', 'item.unit_amount', 'item.unit_price')

    const broken = await app.run('check')
    expect(broken.code).toBe(1)
    expect(broken.stdout.split(instruction)).toHaveLength(2)
    expect(broken.stdout).toContain('Broken: 6 of 6 locked versions.')

    const drafted = await app.run('new RenameUnitAmount')
    expect(drafted.code).toBe(0)
    expect(drafted.stdout).toContain('List RenameUnitAmount under a new version above 2026-12-21')
    expect(app.read('example-app/changes/rename-unit-amount.ts')).toContain(instruction)
    expect(await app.typecheck('example-app/changes/rename-unit-amount.ts')).toMatchObject({ code: 0, stdout: '' })

    release(app, 'RenameUnitAmount', 'rename-unit-amount')
    expect(await app.run('check')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Not locked yet: 2027-01-15'),
    })
    expect(await app.run('verify')).toMatchObject({ code: 0, stdout: expect.stringContaining('7 versions') })
    expect((await app.json('lock')).written).toEqual([join('api-versions.lock', '2027-01-15.json')])
  })

  it('still gets its draft when the renamed field is one that an older change names', async () => {
    const app = exampleApp()
    app.edit('example-app/schemas.ts', 'quantity:', 'count:')

    const broken = await app.run('check')
    expect(broken).toMatchObject({ code: 1, stderr: expect.stringContaining('RenameQuantity') })
    expect(broken.stdout).toContain("schema('LineItem').field('count').had({ name: 'quantity' })")

    expect((await app.run('new count-items')).code).toBe(0)
    release(app, 'CountItems', 'count-items')
    expect(await app.run('check')).toMatchObject({ code: 0, stderr: '' })
  })
})
