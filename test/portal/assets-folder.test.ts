import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Fastify from 'fastify'
import { apiVersions, Version, VersionBundle } from 'fastify-api-versions'
import { expect, it, onTestFinished } from 'vitest'

const SWAGGER_UI = ['swagger-ui.css', 'swagger-ui-bundle.js', 'oauth2-redirect.html', 'oauth2-redirect.js']

async function appWith(files, docs = {}) {
  const assetsFolder = mkdtempSync(join(tmpdir(), 'assets-'))
  onTestFinished(() => rmSync(assetsFolder, { recursive: true }))
  for (const name of files) writeFileSync(join(assetsFolder, name), `copy of ${name}`)
  const versions = new VersionBundle({ versions: [new Version('2024-01-01')] })
  return await Fastify().register(apiVersions, { versions, docs: { assetsFolder, ...docs } })
}

it("serves the viewers' files from the folder, and no other file in it", async () => {
  const app = await appWith([...SWAGGER_UI, 'redoc.standalone.js', 'secret.js'])
  for (const name of [...SWAGGER_UI, 'redoc.standalone.js']) {
    expect((await app.inject(`/docs/assets/${name}`)).body).toBe(`copy of ${name}`)
  }
  expect((await app.inject('/docs/assets/secret.js')).statusCode).toBe(404)
})

it('has ReDoc only if the folder does', async () => {
  expect((await (await appWith(SWAGGER_UI)).inject('/redoc')).statusCode).toBe(404)
  await expect(appWith(SWAGGER_UI, { redoc: '/redoc' })).rejects.toThrow('docs.redoc cannot find')
})

it("has Scalar only if the folder does, and serves the folder's copy", async () => {
  expect((await (await appWith(SWAGGER_UI)).inject('/scalar')).statusCode).toBe(404)
  await expect(appWith(SWAGGER_UI, { scalar: '/reference' })).rejects.toThrow('docs.scalar cannot find')
  const app = await appWith([...SWAGGER_UI, 'standalone.js'])
  expect((await app.inject('/scalar')).body).toContain('src="./docs/assets/standalone.js"')
  expect((await app.inject('/docs/assets/standalone.js')).body).toBe('copy of standalone.js')
})

it("leaves Scalar's default path to an app that has a route there", async () => {
  const app = await appWith([...SWAGGER_UI, 'standalone.js'])
  app.get('/scalar', { config: { apiVersions: false } }, async () => 'mine')
  expect((await app.inject('/scalar')).body).toBe('mine')
  expect((await app.inject('/scalars')).statusCode).toBe(404)
})

it('stops start-up for a missing file, unless its page is off', async () => {
  await expect(appWith(SWAGGER_UI.slice(1))).rejects.toThrow('cannot find swagger-ui-dist/swagger-ui.css. Copy')
  expect((await (await appWith([], { ui: false })).inject('/changelog')).statusCode).toBe(200)
})

it('refuses a folder that is no path', async () => {
  await expect(appWith([], { assetsFolder: 1 })).rejects.toThrow('docs.assetsFolder is not a string')
})
