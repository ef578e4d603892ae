import { describe, expect, it } from 'vitest'
import { expectRefusal, lockedProject, project, quickProject, usersApp } from './project.js'

function release(app, module, name, file) {
  app.write(module, `import { ${name} } from './changes/${file}.js'\n${app.read(module)}`)
  app.edit(module, 'versions: [', `versions: [new Version('2026-01-01', { changes: [${name}] }), `)
}

describe('new', () => {
  it('leaves a fill for a person to decide, and the app does not start until they have', async () => {
    const app = await lockedProject()
    app.edit('app.ts', "'age']", "'age', 'admin']")
    app.edit('app.ts', 'address: Address', "address: Address, admin: { type: 'boolean' }")
    expect(await app.run('new AddAdmin')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/Only you can answer.*\n.*admin/),
    })
    expect(await app.typecheck('changes/add-admin.ts')).toMatchObject({ code: 0, stdout: '' })

    release(app, 'app.ts', 'AddAdmin', 'add-admin')
    expectRefusal(await app.run('check'), /AddAdmin is not finished.*admin/)
    app.edit('changes/add-admin.ts', /fill: todo\([\s\S]*?['"],?\s*\)/, 'fill: false')
    expect((await app.run('check')).code).toBe(0)
    expect((await app.run('verify')).code).toBe(0)
  })

  it('writes JavaScript for an app in JavaScript', async () => {
    const app = project({ 'app.js': usersApp }, { app: 'app.js' })
    await app.run('lock')
    app.edit('app.js', 'city:', 'town:')
    expect((await app.run(['new', 'rename city', '--description', "It's `town` now."])).code).toBe(0)
    release(app, 'app.js', 'RenameCity', 'rename-city')
    expect((await app.run('check')).code).toBe(0)
    expect((await app.run('changelog')).stdout).toContain("It's `town` now.")
  })

  it('says under which version the change belongs', async () => {
    const app = await lockedProject(
      usersApp.replace('versions: [', "versions: [new Version('2026-01-01', { preview: true }), "),
    )
    app.edit('app.ts', "name: 'login'", "name: 'logon'")
    expect((await app.run('new Old')).stdout).toContain('List Old under version 2025-01-01, after its other changes')
    app.edit('app.ts', 'city:', 'town:')
    expect((await app.run('new Newer')).stdout).toContain('List Newer under the preview 2026-01-01')
    expect((await app.run('new Chosen --at 2024-01-01')).stdout).toContain('with 2 instructions')
    expectRefusal(await app.run('new Preview --at 2026-01-01'), /2026-01-01 is not locked/)
  })

  it('never overwrites a file', async () => {
    const app = await lockedProject()
    app.edit('app.ts', 'city:', 'town:')
    app.write('changes/rename-city.ts', 'mine')
    expectRefusal(await app.run('new RenameCity'), /rename-city\.ts already exists/)
    expect(app.read('changes/rename-city.ts')).toBe('mine')
  })

  it('writes nothing when nothing changed', async () => {
    const app = await lockedProject()
    expect(await app.run('new Nothing')).toMatchObject({ code: 0, stdout: expect.stringContaining('nothing to draft') })
    expect(app.has('changes')).toBe(false)
  })

  it('drafts from two documents, with no app and no lock', async () => {
    const source = quickProject({ 'app.ts': usersApp })
    await source.run('openapi --all --format yaml --out .')
    const bare = quickProject(
      { 'old.yaml': source.read('2024-01-01.yaml'), 'new.yaml': source.read('2025-01-01.yaml') },
      {},
    )
    expect((await bare.run('new RenameLogin --from old.yaml --to new.yaml --out src/one.ts')).code).toBe(0)
    expect(bare.read('src/one.ts').match(/^ +(schema|endpoint)\(.*/gm)).toEqual([
      "    schema('User').field('username').had({ name: 'login' }),",
    ])
    expectRefusal(await bare.run('new Other --from old.yaml'), /--from and --to go together/)
    expectRefusal(await bare.run('new ../Other --from old.yaml --to new.yaml'), /cannot be the name of a class/)
  })
})
