/**
 * Holds the results to the rule: a retired test fails, and every other passes. `unselected` are the files of the suite
 * that this run was not asked for, whose entries it cannot judge.
 */
export function judge(tests, retired, unselected) {
  const verdict = { passed: [], retired: [], failed: [] }
  const fail = (subject, details) => verdict.failed.push({ ...subject, details })
  const sameAs = (one) => (other) => one.file === other.file && one.name === other.name

  for (const test of tests) {
    const isRetired = retired.some(sameAs(test))
    if (test.state === 'passed' && isRetired) fail(test, 'It is retired, but passes. Remove it from retired.json.')
    else if (test.state === 'passed') verdict.passed.push(test)
    else if (test.state === 'failed') verdict[isRetired ? 'retired' : 'failed'].push(test)
    else fail(test, `It did not run: it is ${test.state}.`)
  }
  for (const entry of retired) {
    if (!entry.file || !entry.name || !entry.reason) {
      fail(entry, 'An entry of retired.json needs a "file", a "name" and a "reason".')
    } else if (!unselected.includes(entry.file) && !tests.some(sameAs(entry))) {
      fail(entry, 'It is in retired.json, but the suite has no such test.')
    }
  }
  if (tests.length === 0) fail({ file: 'test/release', name: 'the suite' }, 'No tests ran.')
  return verdict
}
