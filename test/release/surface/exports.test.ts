import { execFileSync } from 'node:child_process'
import { expect, it } from 'vitest'
import { entryPoints, released, today } from './packages.js'

/** The `typeof` of each export, as plain Node finds it. */
function exportsOf({ root }, specifier) {
  const script = `const exported = Object.entries(await import('${specifier}'))
    console.log(JSON.stringify(exported.map(([name, value]) => name + ': ' + typeof value)))`
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: root }))
}

it.each(['exports', 'bin'])('keeps the keys of "%s" in package.json', (field) => {
  expect(Object.keys(released.manifest[field]).filter((key) => !today.manifest[field]?.[key])).toEqual([])
})

it.each(entryPoints)('keeps every export of %s', (specifier) => {
  const [before, now] = [exportsOf(released, specifier), exportsOf(today, specifier)]
  expect(before).not.toEqual([])
  expect(before.filter((each) => !now.includes(each))).toEqual([])
})
