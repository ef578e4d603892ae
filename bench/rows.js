import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { coldRequests, startUp } from './measure/start-up.js'
import { compare } from './measure/statistics.js'
import { throughput } from './measure/throughput.js'

const versioned = (request, server) => ({ server: { app: 'versioned', ...server }, request })
const plain = (request, server) => ({ server: { app: 'plain', back: request.back, ...server }, request })

const one = { kind: 'one', back: 100 }
const list = { kind: 'list', back: 100 }
const echo = { kind: 'echo', back: 100 }
// Five routes a resource. One record each, so that memory is the framework's and not the data's.
const routes = (count) => ({ resources: count / 5, records: 1 })

const race =
  (label, target, ...contenders) =>
  async (settings) => [{ label, ...target, ...(await throughput(settings, ...contenders)) }]

const againstBaseline = (label, atLeast, request) =>
  race(label, { atLeast }, versioned(request), plain(request), { sameHeaders: true })

const againstCloning = (label, atLeast, server) =>
  race(
    `${label}, against clone and mutate`,
    { atLeast },
    { server, request: { ...list, back: 10 } },
    { server: { app: 'cloning' }, request: { ...list, back: 10 } },
    { sameHeaders: true },
  )

const starts = (first, second, atMost, measures) => async (settings) => {
  const pairs = await startUp(settings, first, second)
  return measures.map(([label, key, unit]) => ({ label, atMost, ...compare(pairs, key, unit) }))
}

const growth = (name, what) => (settings) => {
  const script = fileURLToPath(new URL('measure/growth.js', import.meta.url))
  const flags = ['--expose-gc', '--single-threaded', '--min-semi-space-size=512', '--max-semi-space-size=512']
  const pairs = JSON.parse(
    execFileSync(process.execPath, [...flags, script, name, settings.rounds * 2], { encoding: 'utf8' }),
  )
  return [
    { label: `CPU time, ${what}`, atMost: 15, ...compare(pairs, 'cpu', 'ms') },
    { label: `Memory allocated, ${what}`, atMost: 15, ...compare(pairs, 'memory', 'KiB') },
  ]
}

/** Each row resolves to its results: a label, the ratio of each round, and a target unless it only reports. */
export const rows = {
  noise: race('The baseline against itself', {}, plain(one), plain(one)),
  hooks: race(
    'The baseline with five hooks that do nothing, against none',
    {},
    plain(one, { app: 'hooked' }),
    plain(one),
  ),
  newest: againstBaseline('GET one object, newest version', 0.95, { ...one, back: 0 }),
  untouched: againstBaseline('GET one object that no change touches, 100 versions back', 0.95, { ...one, resource: 1 }),
  one: againstBaseline('GET one object, 100 versions back', 0.9, one),
  list: againstBaseline('GET 100 objects, 100 versions back', 0.9, list),
  echo: againstBaseline('POST and echo one object, 100 versions back', 0.8, echo),
  depth: race(
    'GET 100 objects, 100 versions back against 1',
    { atLeast: 0.9 },
    versioned(list),
    versioned({ ...list, back: 1 }),
  ),
  converters: againstCloning('GET 100 objects through 10 converters of the object', 3, { app: 'converting' }),
  'field-converters': againstCloning('The same 10 as converters of a field', 3, { app: 'converting', perField: true }),
  ceiling: againstCloning('A route that holds the converted list ready', undefined, { app: 'cloning', ready: true }),
  nest: race('GET one object, 100 versions back, against NestJS', { atLeast: 1 }, versioned(one), {
    server: { app: 'nest', back: 100 },
    request: one,
  }),
  'start-up': starts(versioned(echo, routes(200)), plain({ ...echo, back: 0 }, routes(200)), 1.25, [
    ['Time to listen, 200 routes and 100 versions, against head alone', 'startMs', 'ms'],
    ['Heap after that start', 'heap', 'MiB'],
    ['Resident memory after that start', 'rss', 'MiB'],
  ]),
  'scale-payload': race(
    'Time a request, 1,000 objects against 100',
    { atMost: 11 },
    versioned(list, { records: 1000 }),
    versioned(list),
    { asCost: true },
  ),
  'scale-payload-baseline': race(
    "The baseline's time a request, 1,000 objects against 100",
    {},
    plain(list, { records: 1000 }),
    plain(list),
    { asCost: true },
  ),
  'scale-routes': starts(versioned(echo, routes(2000)), versioned(echo, routes(200)), 11, [
    ['Time to build and first answer, 2,000 routes against 200', 'servingMs', 'ms'],
    ['Heap, 2,000 routes against 200', 'heap', 'MiB'],
  ]),
  'scale-versions': starts(
    versioned({ ...echo, back: 1000 }, { versions: 1000, records: 1 }),
    versioned(echo, { records: 1 }),
    11,
    [
      ['Time to build and first answer, 1,000 versions against 100', 'servingMs', 'ms'],
      ['Heap, 1,000 versions against 100', 'heap', 'MiB'],
    ],
  ),
  'scale-depth': race(
    'Time a request, 1,000 versions back against 100',
    { atMost: 11 },
    versioned({ ...list, back: 1000 }, { versions: 1000 }),
    versioned(list),
    { asCost: true },
  ),
  'linear-union': growth('union', 'a recursive union with no tags, 250 levels against 25'),
  'linear-tree': growth('tree', 'a converter on each node of a tree, 120 levels against 12'),
  'linear-rows': growth('rows', 'a converter on rows that point to their parent, 3,000 against 300'),
  cold: async (settings) => [
    {
      label: "Time of the first POST to a cold plan, against the baseline's first",
      ...(await coldRequests(settings, versioned(echo, routes(200)), plain(echo, routes(200)))),
    },
  ],
  ambient: race(
    'GET one object with the ambient version, against without',
    {},
    versioned(one, { ambient: true }),
    versioned(one),
  ),
}
