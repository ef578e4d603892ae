import { describe, expect, it } from 'vitest'
import { expectRefusal, quickProject } from './project.js'

const LISTS = {
  head: "head: [First], versions: [new Version('2024-01-01')]",
  preview: "versions: [new Version('2025-01-01', { preview: true, changes: [First] }), new Version('2024-01-01')]",
  unlocked: "versions: [new Version('2025-01-01', { changes: [First] }), new Version('2024-01-01')]",
}

const source = (instructions, bundle) => `import Fastify from 'fastify'
import { apiVersions, endpoint, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'

const text = { type: 'string' }
const Label = {
  $id: 'Label',
  type: 'object',
  properties: { hex: text, size: { type: 'string', enum: ['big', 'tiny'] }, owner: { type: 'object', properties: { id: text } } },
}

class First extends VersionChange {
  description = 'The first.'
  instructions = [${instructions}]
}

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions: new VersionBundle({ ${bundle} }) })
  const querystring = { type: 'object', properties: { search: text } }
  app.post('/labels', { schema: { operationId: 'add', querystring, body: Label, response: { 200: Label } } }, async () => ({}))
  return app
}
`

/** A project whose 2024-01-01 is locked, with First above it. */
async function withUnreleased(instructions, list = LISTS.head) {
  const app = quickProject({ 'app.ts': source(instructions, LISTS.head) })
  expect(await app.run('lock')).toMatchObject({ code: 0 })
  app.write('app.ts', source(instructions, list))
  return app
}

function list(app, name, changes) {
  app.write('app.ts', `import { ${name} } from './changes/${name.toLowerCase()}.js'\n${app.read('app.ts')}`)
  app.edit('app.ts', /\[(Second, )?First\]/, changes)
}

const instructionsOf = (app, name) => app.read(`changes/${name}.ts`).match(/(?<=^ {4})(schema|endpoint)\(.*(?=,$)/gm)
const expectRestored = async (app) =>
  expect((await app.json('check')).versions.at(-1)).toMatchObject({ version: '2024-01-01', status: 'unchanged' })

const RENAME = "schema('Label').field('hex').had({ name: 'color' })"
const TO_RGB = ['hex: text', 'rgb: text', "schema('Label').field('rgb').had({ name: 'hex' })"]

describe('new, when an edit to head stops an unreleased change', () => {
  it.each([
    ['head', 'head, before First'],
    ['preview', 'the preview 2025-01-01, before First'],
    ['unlocked', 'version 2025-01-01, before First'],
  ])('drafts what mends it, under %s', async (kind, place) => {
    const app = await withUnreleased(RENAME, LISTS[kind])
    app.edit('app.ts', 'hex: text', 'rgb: text')
    expect((await app.run('new Second')).stdout).toContain(`List Second under ${place}`)
    expect(instructionsOf(app, 'second')).toEqual([TO_RGB[2]])
    list(app, 'Second', '[Second, First]')
    await expectRestored(app)
  })

  it.each([
    ['a field that it renames twice', `${RENAME}, schema('Label').field('color').had({ name: 'tint' })`, ...TO_RGB],
    ['a field that it adds', "schema('Label').field('hex').didntExist()", ...TO_RGB],
    [
      'a field that it converts',
      "schema('Label').field('hex').had({ schema: { type: 'integer' } }, { up: String, down: Number })",
      ...TO_RGB,
    ],
    [
      'a field that it splits off',
      "schema('Label').fields('hex', 'size').were({ look: text }, { up: () => ({}), down: () => ({ look: '' }) })",
      ...TO_RGB,
    ],
    [
      'the object around its field',
      "schema('Label').field(['owner', 'id']).had({ name: 'key' })",
      'owner: {',
      'author: {',
      "schema('Label').field('author').had({ name: 'owner' })",
    ],
    [
      'the field of its member',
      "schema('Label').field('size').member('big').had({ name: 'large' })",
      'size: {',
      'scale: {',
      "schema('Label').field('scale').had({ name: 'size' })",
    ],
    [
      'its member',
      "schema('Label').field('size').member('big').had({ name: 'large' })",
      "['big'",
      "['huge'",
      "schema('Label').field('size').member('huge').had({ name: 'big' })",
    ],
    [
      'its query parameter',
      "endpoint('POST', '/labels').query.field('search').had({ name: 'q' })",
      'search: text',
      'find: text',
      "endpoint('POST', '/labels').query.field('find').had({ name: 'search' })",
    ],
    [
      'a path that it moves',
      "endpoint('POST', '/labels').had({ path: '/tags' })",
      "app.post('/labels'",
      "app.post('/marks'",
      "endpoint('POST', '/marks').had({ path: '/labels' })",
    ],
    [
      'the path of its query parameter',
      "endpoint('POST', '/labels').query.field('search').had({ name: 'q' })",
      "app.post('/labels'",
      "app.post('/marks'",
      "endpoint('POST', '/marks').had({ path: '/labels' })",
    ],
    [
      'a new field to its old name',
      RENAME,
      'hex: text',
      'hex: text, color: text',
      "schema('Label').field('color').didntExist()",
    ],
  ])('mends it after naming %s anew', async (_, first, from, to, drafted) => {
    const app = await withUnreleased(first)
    app.edit('app.ts', from, to)
    expect((await app.json('new Second')).next).toEqual([expect.stringContaining('under head, before First')])
    expect(instructionsOf(app, 'second')).toEqual([drafted])
    list(app, 'Second', '[Second, First]')
    await expectRestored(app)
  })

  it('asks about a field that is gone, by the name that head had for it', async () => {
    const app = await withUnreleased(RENAME)
    app.edit('app.ts', 'hex: text, ', '')
    expect((await app.json('new Second')).questions).toEqual([expect.stringMatching(/^Older clients send "hex"/)])
    app.edit('changes/second.ts', /lossy: todo\(.*\)/, "lossy: 'Labels are grey.'")
    list(app, 'Second', '[Second, First]')
    await expectRestored(app)
  })

  it('leaves for a second run what can only be undone below it', async () => {
    const app = await withUnreleased(`${RENAME}, schema('Label').field('owner').had({ name: 'user' })`)
    app.edit('app.ts', 'hex: text', 'rgb: text')
    app.edit('app.ts', '{ id: text }', '{ key: text }')
    expect((await app.run('new Second')).stdout).toMatch(/once more[\s\S]*"user.id" was removed/)
    list(app, 'Second', '[Second, First]')
    expect((await app.run('new Third')).stdout).toContain('or under head, after First, if')
    list(app, 'Third', '[Second, First, Third]')
    await expectRestored(app)
  })

  it('takes over the work of an instruction that nothing can mend', async () => {
    const first = "schema('Label').field('hex').had({ name: 'color', maxLength: 7 })"
    const app = await withUnreleased(first)
    app.edit('app.ts', 'hex: text, ', '')
    expect((await app.run('new Second')).stdout).toMatch(
      /after First.*\nFirst no longer starts.*delete.*\n.*no field "hex"/,
    )
    app.edit('changes/second.ts', /lossy: todo\(.*\)/, "lossy: 'Labels are grey.'")
    app.edit('app.ts', first, '')
    list(app, 'Second', '[First, Second]')
    await expectRestored(app)
  })

  it('shows the mistake where there is nothing to draft', async () => {
    const app = await withUnreleased("schema('Label').field('hex').didntExist()")
    app.edit('app.ts', 'hex: text, ', '')
    expectRefusal(await app.run('new Second'), /First \(head\): Label has no field "hex"/)
  })
})
