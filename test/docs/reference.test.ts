import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, it } from 'vitest'
import * as errors from '../../src/errors.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const read = (file) => readFileSync(join(root, file), 'utf8')
const manual = readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []))

it('has the error table of the code', () => {
  const table = [...read('docs/errors.md').matchAll(/^\| `(API_\w+)` +\| (\d+) +\|/gm)]
  const coded = Object.values(errors).flatMap((value) => (value.prototype instanceof Error ? new value() : []))
  expect(table.map(([, code, status]) => `${code} ${status}`).sort()).toEqual(
    coded.map(({ code, statusCode }) => `${code} ${statusCode}`).sort(),
  )
})

it('lists every page in the index', () => {
  const pages = manual.map((page) => basename(page)).filter((name) => name !== 'README.md')
  expect(pages.filter((name) => !read('docs/README.md').includes(`(${name})`))).toEqual([])
})

it.each(['README.md', 'CHANGELOG.md', 'example-app/README.md', ...manual])('has no dead link in %s', (page) => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const dead = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const file = path === '' ? page : join(dirname(page), path)
    return !existsSync(join(root, file)) || (anchor !== undefined && !anchorsOf(file).includes(anchor))
  })
  expect(dead.map(([link]) => link)).toEqual([])
})
