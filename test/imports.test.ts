import { readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import ts from 'typescript'
import { expect, it } from 'vitest'

/** Each may import from those before it, and from itself. A file belongs to the longest name that it starts with. */
const ORDER = [
  ...[
    'cached.ts',
    'realm.ts',
    'scratch.ts',
    'suggest.ts',
    'errors.ts',
    'peer.ts',
    'schema/',
    'versions/',
    'history/',
    'migration/',
  ],
  ...['payloads/', 'changelog/', 'diff/', 'engine.ts', 'bundle.ts', 'core.ts'],
  ...[
    'plugin/version/',
    'plugin/options.ts',
    'plugin/plans/',
    'plugin/routing/',
    'plugin/links/',
    'plugin/response/',
    'plugin/request/',
  ],
  ...['plugin/', 'openapi/', 'portal/', 'api-versions.ts', 'index.ts', 'data/', 'testing/', 'cli/'],
]

const placeOf = (file) =>
  ORDER.indexOf(
    ORDER.filter((name) => file.startsWith(name))
      .sort()
      .at(-1),
  )

/** `sources` holds each file's text. Imports of types, and those made on first use, count too. */
function importFaults(sources) {
  const importsOf = (file) =>
    ts
      .preProcessFile(sources[file])
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => posix.join(posix.dirname(file), fileName).replace(/\.js$/, '.ts'))
  const faults = []
  const visited = new Set()
  const visit = (file, trail) => {
    if (trail.includes(file)) faults.push(`A cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`)
    if (visited.has(file)) return
    visited.add(file)
    if (placeOf(file) === -1) faults.push(`${file} has no place in the order`)
    for (const other of importsOf(file)) {
      if (placeOf(other) > placeOf(file)) faults.push(`${file} imports ${other}, which comes later`)
      visit(other, [...trail, file])
    }
  }
  for (const file of Object.keys(sources)) visit(file, [])
  return faults
}

it('imports run one way, between folders and between files', () => {
  const source = new URL('../src/', import.meta.url)
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith('.ts'))
  const sources = files.map((file) => [file.replaceAll('\\', '/'), readFileSync(new URL(file, source), 'utf8')])
  expect(importFaults(Object.fromEntries(sources))).toEqual([])
})

it('finds a cycle, an import against the order, and a folder that has no place', () => {
  const sources = {
    'schema/a.ts': "import type { B } from './b.js'",
    'schema/b.ts': "export * from './a.js'; await import('../history/c.js')",
    'history/c.ts': '',
    'other/d.ts': '',
  }
  expect(importFaults(sources)).toEqual([
    'A cycle: schema/a.ts > schema/b.ts > schema/a.ts',
    'schema/b.ts imports history/c.ts, which comes later',
    'other/d.ts has no place in the order',
  ])
})
