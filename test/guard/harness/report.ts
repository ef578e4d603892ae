const GUARDS = ['start-up', 'verify', 'check', '--strict']

export const rateOf = (results, situation) => results.filter((result) => result[situation]).length / results.length

/** For each operator, how many of its mutants each guard was the first to catch. */
export function table(results, situation) {
  const row = (title, cells) => title.padEnd(32) + cells.map((cell) => String(cell).padStart(10)).join('')
  const counts = (title, some) =>
    row(title, [
      some.length,
      ...[...GUARDS, undefined].map((guard) => some.filter((result) => result[situation] === guard).length),
      `${(rateOf(some, situation) * 100).toFixed(1)}%`,
    ])
  const operators = [...new Set(results.map(({ operator }) => operator))].sort()
  const having = (operator) => results.filter((result) => result.operator === operator)
  const started = results.filter((result) => result[situation] !== 'start-up')
  return [
    row(`In a ${situation} change`, ['mutants', ...GUARDS, 'survived', 'caught']),
    ...operators.map((operator) => counts(operator, having(operator))),
    counts('All', results),
    counts('All that start', started),
  ].join('\n')
}

/** Each mutant that got past every guard, with a call that it answers wrongly. */
export function survivors(results) {
  return results
    .filter((result) => !result.new || !result.released)
    .map(({ name, operator, label, new: whenNew, released, difference: { call, right, wrong } }) => {
      const parts = Object.keys(right).filter((part) => JSON.stringify(right[part]) !== JSON.stringify(wrong[part]))
      const show = (value) => JSON.stringify(value)?.slice(0, 160)
      const [part] = parts
      return [
        `${[!whenNew && 'new', !released && 'released'].filter(Boolean).join(' and ')} | ${operator} | ${name} | ${label}`,
        `  ${call.method} ${call.url} at ${call.version} with ${show(call.parts)}`,
        `  ${part}: ${show(wrong[part])} instead of ${show(right[part])}`,
      ].join('\n')
    })
    .join('\n')
}
