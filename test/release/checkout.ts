import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { extractRelease, repository } from './release.js'

const manifest = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'))

const STAND_INS = {
  'src/index.js': "export * from 'fastify-api-versions'",
  'src/core.js': "export * from 'fastify-api-versions/core'",
  'src/data/index.js': "export * from 'fastify-api-versions/data'",
  'src/testing/index.js': "export * from 'fastify-api-versions/testing'",
  'src/diff/index.js': "export { DocumentError, diff, diffSchemas } from 'fastify-api-versions/core'",
  'src/data/errors.js': "export { DataError } from 'fastify-api-versions/data'",
  // Only tests that are left out call these, but the other tests of their files have to load.
  'src/cli/terminal.js': '',
  'src/data/decode.js': '',
  'test/data/read-records.ts': '',
}

/** Where the tests reach the build by a path inside dist/, they are sent to the entry point or the bin. */
const REDIRECTS = [
  ['test/cli/project.ts', 'run: (line) => callHere(self.root, argumentsOf(line))', 'run: self.run'],
  ['test/docs/samples.test.ts', 'dist/cli/bin.js', manifest.bin?.['api-versions']],
  ['test/plugin/versions.test.ts', './dist/index.js', 'fastify-api-versions'],
]

/** Lays out the release's checkout with today's package in place of its source, and adds the tests of surface/. */
export function createCheckout(folder) {
  const edit = (file, change) => writeFileSync(join(folder, file), change(readFileSync(join(folder, file), 'utf8')))
  const editJson = (file, change) => edit(file, (text) => JSON.stringify(change(JSON.parse(text))))

  extractRelease(folder, ['.', ':!src'])
  cpSync(join(repository, 'dist'), join(folder, 'dist'), { recursive: true })
  cpSync(new URL('surface', import.meta.url), join(folder, 'test/surface'), { recursive: true })
  editJson('package.json', (released) => ({ ...manifest, 'api-versions': released['api-versions'] }))
  // Without `paths`, the package's own name leads through its `exports`.
  editJson('tsconfig.json', ({ compilerOptions: { paths, ...compilerOptions } }) => ({ compilerOptions }))

  for (const [file, text] of Object.entries(STAND_INS)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    writeFileSync(join(folder, file), text)
  }
  for (const [file, from, to] of REDIRECTS) {
    edit(file, (text) => {
      if (!text.includes(from)) throw new Error(`The release's ${file} does not hold "${from}".`)
      return text.replace(from, to)
    })
  }
}
