import type { Step, StepOf } from '../../history/steps/steps.js'
import { type Code, literal } from './code.js'
import { branchFilters, entryFilter, type Filter, itemFilter } from './filter.js'
import { actsOnObject, handedOn, ObjectWriter } from './object-writer.js'
import type { Tools } from './tools.js'

/** Writes the lines that take `v` through the steps of one level. */
export function writeSteps(steps: readonly Step[], filter: Filter | undefined, tools: Tools): void {
  const { code } = tools
  const runs = runsOf(steps)
  const assign = (expression: string): void => {
    if (expression !== 'v') code.line(`v = ${expression};`)
  }
  for (const [index, run] of runs.entries()) {
    const [first] = run as [Step]
    const last = index === runs.length - 1 ? filter : undefined
    const [before, after] = [runs[index - 1]?.[0], runs[index + 1]?.[0]].map((step) =>
      step?.op === 'call' ? step : undefined,
    )
    const write = (): string => {
      if (first.op === 'items') writeItems(run as StepOf<'items'>[], last, tools)
      else if (first.op === 'entries') writeEntries(run as StepOf<'entries'>[], last, tools)
      else if (first.op === 'choose') writeChoice(run as StepOf<'choose'>[], last, tools)
      else if (first.op === 'replace') code.line(`v = ${replaced(run as StepOf<'replace'>[], 'v', code)};`)
      else if (first.op === 'respell') writeRespelling(run as StepOf<'respell'>[], tools)
      else if (first.op === 'call') writeCall(first, tools)
      else writeObject(run, last, before, after, tools)
      return 'v'
    }
    if (first.op === 'choose' || first.op === 'respell' || (first.op === 'call' && first.handsOver))
      assign(code.whole('v'))
    assign(code.block(['v'], write))
  }
  assign(code.whole('v'))
}

/** Groups the steps that fuse. Each call stands alone, after a run that makes its private copy. */
function runsOf(steps: readonly Step[]): Step[][] {
  const kindOf = (step: Step): string => {
    if (actsOnObject(step)) return 'object'
    if (step.op === 'respell') return `respell ${step.value.id}`
    if (step.op === 'choose') return `choose ${step.union}`
    return step.op === 'entries' ? JSON.stringify([step.named, step.patterns]) : step.op
  }
  const runs: Step[][] = []
  let hint: Step | undefined
  let kind = ''
  for (const step of steps) {
    if (step.op === 'fields') {
      if (kind !== 'object') hint ??= step
      continue
    }
    if (step.op === 'call' && kind !== 'object') runs.push([{ op: 'fields', names: step.fields }])
    const next = kindOf(step)
    if (next !== kind || step.op === 'call') runs.push(hint && next === 'object' ? [hint] : [])
    runs.at(-1)?.push(step)
    hint = undefined
    kind = next
  }
  return runs
}

function writeObject(
  steps: Step[],
  filter: Filter | undefined,
  before: StepOf<'call'> | undefined,
  after: StepOf<'call'> | undefined,
  tools: Tools,
): void {
  const { code } = tools
  if (after && after.fields.length === 0 && steps.every((step) => step.op === 'fields')) {
    code.line('v = copy(v);')
    return
  }
  // Written out rather than called, so that each schema's objects get a fast path of their own.
  const plain = "typeof v.toJSON !== 'function' && !Array.isArray(v) && !ArrayBuffer.isView(v)"
  const base = code.variable(`typeof v !== 'object' || v === null ? undefined : ${plain} ? v : asObject(v)`)
  code.line(`if (${base} !== undefined) {`)
  const writer = new ObjectWriter(tools, base)
  writer.declare(before?.fields)
  writer.replay(steps)
  writer.declare(after?.fields)
  code.line(`v = ${writer.build(filter, after && handedOn)}; }`)
  if (after) code.line('else v = copy(v);')
}

function writeCall({ run, change, objectsOnly, nulls, observes, handsOver }: StepOf<'call'>, tools: Tools): void {
  const { code } = tools
  if (handsOver) {
    code.line(code.waits ? 'v = handOver(v);' : 'takeUnread();')
    return
  }
  const applies = objectsOnly ? `${nulls ? 'v === null || ' : ''}asObject(v) !== undefined` : 'v !== undefined'
  const call = tools.call(run, change, observes ? 'copy(v)' : 'v')
  code.line(`if (${applies}) ${observes ? call : `v = ${call}`};`)
}

function writeRespelling(steps: StepOf<'respell'>[], { code, respeller }: Tools): void {
  const [{ from }] = steps as [StepOf<'respell'>]
  const respell = respeller({ ...(steps.at(-1) as StepOf<'respell'>), from }, code.waits)
  code.line(`if (v !== undefined) v = ${code.bind(respell)}(v, context);`)
}

/** An item that its steps remove closes the gap, unless it has a place in a tuple. */
function writeItems(steps: StepOf<'items'>[], filter: Filter | undefined, { code, apply }: Tools): void {
  const length = Math.max(...steps.map((step) => step.tuple.length))
  const list = code.variable('Array.isArray(v) ? v : jsonValue(v)')
  const rest = steps.flatMap((step) => step.rest)
  code.line(`if (Array.isArray(${list})) { v = new Array(${list}.length); let count = 0;`)
  code.line(`for (let i = 0; i < ${list}.length; i++) { const item = ${list}[i];`)
  code.line('const moved = item === undefined ? item')
  for (let index = 0; index < length; index++) {
    const own = steps.flatMap((step) => step.tuple[index] ?? step.rest)
    code.line(`: i === ${index} ? ${apply(own, 'item')}`)
  }
  code.line(`: ${apply(rest, 'item', itemFilter(filter))};`)
  const spreads = steps.some((step) => step.spreads)
  if (spreads)
    code.line("if (typeof item === 'string' && Array.isArray(moved)) for (const each of moved) v[count++] = each; else")
  code.line(`if (moved !== undefined || item === undefined || i < ${length}) v[count++] = moved; }`)
  code.line('if (count < v.length) v.length = count;')
  if (code.waits) code.line(`v = wholeList(v, ${length}, ${spreads});`)
  code.line(steps.some((step) => step.unique) ? `v = ${code.when(['v'], '[...new Set(v)]')}; }` : '}')
}

function writeEntries(steps: StepOf<'entries'>[], filter: Filter | undefined, { code, apply }: Tools): void {
  const [{ named, patterns }] = steps as [StepOf<'entries'>]
  const names = code.bind(new Set(named))
  const source = code.variable('asObject(v)')
  const inner = entryFilter(filter)
  const rest = steps.flatMap((step) => step.rest)
  code.line(`if (${source} !== undefined) { v = {};`)
  code.line(`for (const key of new Set([...Object.keys(${source}), ...${names}])) {`)
  code.line(`const item = readField(${source}, key); if (item === undefined) continue;`)
  const matched = code.variable(`${names}.has(key) ? -1 : patternOf(${code.bind(patterns)}, key)`)
  code.line(`const moved = ${matched} === -1 ? item`)
  for (const index of patterns.keys()) {
    const own = steps.flatMap((step) => step.matched[index] ?? [])
    code.line(`: ${matched} === ${index} ? ${apply(own, 'item', inner)}`)
  }
  code.line(`: ${apply(rest, 'item', inner)};`)
  code.line('if (moved !== undefined) put(v, key, moved); } }')
}

function writeChoice(steps: StepOf<'choose'>[], filter: Filter | undefined, { code, apply }: Tools): void {
  const [{ picker, union, branches }] = steps as [StepOf<'choose'>]
  const filters = branchFilters(filter, union)
  code.line(`switch (v === undefined ? -1 : ${code.bind(picker())}(v)) {`)
  for (const index of branches.keys()) {
    const applied = apply(
      steps.flatMap((step) => step.branches[index] ?? []),
      'v',
      filters[index],
    )
    if (applied !== 'v') code.line(`case ${index}: v = ${applied}; break;`)
  }
  code.line('}')
}

/** The expression for a value after a chain of replacements, worked out here so that it takes one look-up. */
export function replaced(steps: readonly StepOf<'replace'>[], value: string, code: Code): string {
  const results = new Map(
    steps.map(({ from }) => [from, steps.reduce((now, step) => (now === step.from ? step.to : now), from)]),
  )
  const table = code.bind(results)
  const types = [...new Set(steps.flatMap(({ types: each }) => each ?? []))]
  // A serializer would write `3n` or `'3'` as the member 3.
  const fits = types.map((type) => `typeof ${value} === ${literal(type === 'integer' ? 'number' : type)}`).join(' || ')
  const other =
    types.length === 0 ? value : `${fits} ? ${value} : replaceWritten(${table}, ${value}, ${code.bind(types)})`
  if (results.size > 4) return `(${table}.has(${value}) ? ${table}.get(${value}) : ${other})`
  return `(${[...results].map(([from, to]) => `${value} === ${code.bind(from)} ? ${code.bind(to)} : `).join('')}${other})`
}
