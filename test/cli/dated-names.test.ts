import { expect, it } from 'vitest'
import { lockedProject, usersApp } from './project.js'

it('locks, compares and exports dated names, and knows one whose date has not come', async () => {
  const app = await lockedProject(usersApp.replace('2025-01-01', '2099-01').replace('2024-01-01', '2024-09-30.acacia'))
  expect(app.list('api-versions.lock')).toEqual(['2024-09-30.acacia.json', '2099-01.json'])
  expect((await app.run('diff 2024-09-30.acacia 2099-01')).stdout).toContain('username')
  expect(await app.run('types --all --out types')).toMatchObject({ code: 0 })
  expect(app.list('types').map((name) => name.replace(/(\.d)?\.ts$/, ''))).toEqual(['2024-09-30.acacia', '2099-01'])
  app.edit('app.ts', /username/g, 'handle')
  expect(await app.run('lock')).toMatchObject({ code: 0, stdout: expect.stringContaining('has not come') })
})
