import { relative } from 'node:path'
import { stripVTControlCharacters } from 'node:util'

function describeErrors(errors) {
  return stripVTControlCharacters(errors.flatMap(({ message, diff }) => (diff ? [message, diff] : message)).join('\n'))
}

/** The tests of one file, as `{ file, name, state, details }`. A name that repeats is numbered, so each has its own. */
export function testsOf(module, root) {
  const counts = new Map()
  return [...module.children.allTests()].map((test) => {
    const count = (counts.get(test.fullName) ?? 0) + 1
    counts.set(test.fullName, count)
    const { state, errors = [] } = test.result()
    const name = count === 1 ? test.fullName : `${test.fullName} (${count})`
    return { file: relative(root, module.moduleId), name, state, details: describeErrors(errors) }
  })
}

/** What went wrong outside any test: a file that does not load, a hook that throws, or an unhandled error. */
export function errorsOf({ testModules, unhandledErrors }, root) {
  const suites = testModules.flatMap((module) =>
    [module, ...module.children.allSuites()].map((suite) => ({
      file: relative(root, module.moduleId),
      name: suite.fullName ?? 'the file',
      errors: suite.errors(),
    })),
  )
  const unhandled = unhandledErrors.map((error) => ({
    file: relative(root, error.VITEST_TEST_PATH ?? root),
    name: 'an unhandled error',
    errors: [error],
  }))
  return [...suites, ...unhandled]
    .filter(({ errors }) => errors.length > 0)
    .map(({ file, name, errors }) => ({ file, name, details: describeErrors(errors) }))
}
