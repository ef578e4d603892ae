import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { echo, gives, integer, list, named, object, takes, text, warningsOf } from './strict-app.js'

const Issue = named('Issue', { minutes: { ...integer, minimum: 0 }, at: integer, first: text, last: text })
const issue = schema(Issue)
const inHours = (converters, target = issue) => [target.field('minutes').had({ name: 'hours' }, converters)]
const double = (each) => void Object.assign(each, each.at && { at: each.at * 2 })
const up = (hours) => hours * 60
const down = (minutes) => Math.floor(minutes / 60)

describe('a value that is sent and read back', () => {
  it('is shown at each stop when `down` was forgotten', async () => {
    expect(await warningsOf(echo(Issue), inHours({ up }))).toEqual([
      {
        kind: 'round-trip',
        change: 'Suspect',
        changeVersion: '2025-01-01',
        schema: 'Issue',
        reason: 'body.hours is sent as 1, and comes back as 60.',
        fix: expect.stringContaining('Add the `down`'),
        payload: { body: { hours: 1 } },
        result: { body: { minutes: 60 } },
        returned: { body: { hours: 60 } },
      },
    ])
  })

  const NewIssue = named('NewIssue', { minutes: { ...integer, minimum: 0 } })
  const inline = object({ minutes: { ...integer, minimum: 0 } })
  const Board = named('Board', { issues: list(Issue) })
  const route = endpoint('POST', '/')

  it.each([
    ['`up` was forgotten', echo(Issue), inHours({ down })],
    ['the factors differ', echo(Issue), inHours({ up, down: (minutes) => Math.floor(minutes / 6) })],
    ['two routes carry the schema', [takes(Board), gives(Issue)], inHours({ up })],
    ['two schemas share the instruction', [takes(NewIssue), gives(Issue)], inHours({ up }, schema(Issue, NewIssue))],
    [
      'only the body of a route is converted',
      echo(inline),
      [...inHours({ up }, route.body), ...inHours({}, route.response(200))],
    ],
    ['schema converters differ', echo(Issue), [issue.up(double)]],
    ['an endpoint converter has no counterpart', echo(Issue), [route.convertRequest(({ body }) => double(body))]],
  ])('is a finding where %s', async (_, routes, instructions) => {
    expect(await warningsOf(routes, instructions)).toMatchObject([{ kind: 'round-trip', change: 'Suspect' }])
  })

  it('blames the change of a version that is at fault', async () => {
    const sound = [issue.field('first').had({ name: 'given' })]
    expect(await warningsOf(echo(Issue), sound, { newer: inHours({ up }) })).toMatchObject([{ change: 'Newer' }])
  })

  const dollars = { name: 'dollars', schema: { type: 'number', minimum: 0 } }

  it.each([
    ['the converters undo each other', echo(Issue), inHours({ up, down })],
    ['it only goes up', takes(Issue), inHours({ up })],
    ['the loss is declared', echo(Issue), inHours({ up, lossy: 'Old clients now read minutes.' })],
    [
      'dollars become cents',
      echo(Issue),
      [issue.field('minutes').had(dollars, { up: (value) => Math.round(value * 100), down: (value) => value / 100 })],
    ],
    [
      'a time is spelled in another way',
      echo(named('Event', { at: { ...integer, minimum: 0, maximum: 2 ** 32 } })),
      [
        schema('Event')
          .field('at')
          .had(
            { schema: { ...text, format: 'date-time' } },
            { up: (time) => Math.floor(Date.parse(time) / 1000), down: (at) => new Date(at * 1000).toISOString() },
          ),
      ],
    ],
    [
      'a name is split and joined',
      echo(Issue),
      [
        issue.fields('first', 'last').were(
          { name: Type.Optional(Type.String()) },
          {
            up: ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ').slice(1).join(' ') }),
            down: ({ first = '', last = '' }) => ({ name: `${first} ${last}` }),
          },
        ),
      ],
    ],
    ['the field is writeOnly', echo(Issue), [issue.field('at').had({ writeOnly: true }, { up: (at) => at + 1 })]],
  ])('is no finding where %s', async (_, routes, instructions) => {
    expect(await warningsOf(routes, instructions)).toEqual([])
  })
})
