import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import { echoes, gives, nullable, takes, V1, V2 } from './routes.js'

const Customer = Type.Object(
  { email: Type.String(), first_name: Type.String(), last_name: Type.String() },
  { $id: 'Customer' },
)

export const splitName = {
  routes: [
    echoes('POST', '/customers', Customer, [
      { email: 'a@example.com', name: 'Ada King Lovelace' },
      { email: 'p@example.com', name: 'Plato' },
    ]),
  ],
  versions: {
    [V2]: {
      SplitName: [
        schema(Customer)
          .fields('first_name', 'last_name')
          .were(
            { name: Type.String() },
            {
              up: ({ name }) => {
                const [first, ...rest] = name.split(' ')
                return { first_name: first, last_name: rest.join(' ') }
              },
              down: (customer) => ({ name: `${customer.first_name} ${customer.last_name}`.trim() }),
              lossy: 'Spaces around a name are dropped.',
            },
          ),
      ],
    },
    [V1]: {},
  },
}

const Side = () => Type.Integer({ minimum: 1, maximum: 9999 })
const Thumbnail = Type.Object(
  { source: Type.String(), size: Type.String({ pattern: '^[1-9]\\d{0,3}x[1-9]\\d{0,3}$' }) },
  { $id: 'Thumbnail' },
)

export const mergeFields = {
  routes: [echoes('POST', '/thumbnails', Thumbnail, [{ source: 'a.png', width: 640, height: 480 }])],
  versions: {
    [V2]: {
      MergeSize: [
        schema(Thumbnail)
          .fields('size')
          .were(
            { width: Side(), height: Side() },
            {
              up: ({ width, height }) => ({ size: `${width}x${height}` }),
              down: ({ size }) => {
                const sides = size.split('x')
                return { width: Number(sides[0]), height: Number(sides[1]) }
              },
            },
          ),
      ],
    },
    [V1]: {},
  },
}

const Task = Type.Object(
  { title: Type.String(), assignees: Type.Optional(Type.Array(Type.String(), { maxItems: 10 })) },
  { $id: 'Task' },
)

export const singleToList = {
  routes: [
    echoes('POST', '/tasks', Task, [
      { title: 'Ship', assignee: 'ada' },
      { title: 'Plan', assignee: null },
    ]),
    gives('/tasks', Type.Array(Task), [[{ title: 'Pair', assignees: ['ada', 'bob'] }]]),
  ],
  versions: {
    [V2]: {
      ManyAssignees: [
        schema(Task)
          .field('assignees')
          .had(
            { name: 'assignee', schema: nullable(Type.String()) },
            { up: (login) => (login === null ? [] : [login]), down: (logins) => logins[0] ?? null },
          ),
      ],
    },
    [V1]: {},
  },
}

const Line = Type.Object({ sku: Type.String(), quantity: Type.Integer({ minimum: 1 }) })
const Shipment = Type.Object(
  {
    address: Type.Object({ city: Type.String(), postal_code: Type.Optional(Type.String({ maxLength: 10 })) }),
    lines: Type.Array(Line),
    gift: Type.Optional(Type.Boolean()),
  },
  { $id: 'Shipment' },
)

export const nestedMoves = {
  routes: [
    echoes('POST', '/shipments', Shipment, [
      { city: 'Oslo', zip: '0150', lines: [{ sku: 'a', qty: 2 }], options: { gift: true } },
    ]),
  ],
  versions: {
    [V2]: {
      GroupAddress: [
        schema(Shipment).field(['address', 'city']).wasAt('city'),
        schema(Shipment).field(['address', 'postal_code']).wasAt('zip'),
      ],
      FlattenOptions: [schema(Shipment).field('gift').wasAt(['options', 'gift'])],
      SpellOutQuantity: [schema(Shipment).field(['lines', 'quantity']).had({ name: 'qty' })],
    },
    [V1]: {},
  },
}

const Profile = Type.Object(
  {
    display_name: Type.String({ maxLength: 50 }),
    website: nullable(Type.String()),
    notifications: Type.Boolean(),
  },
  { $id: 'Profile' },
)
const ProfilePatch = Type.Partial(Profile, { $id: 'ProfilePatch' })

export const patches = {
  routes: [
    takes('PATCH', '/profile', ProfilePatch, [{ nick: 'Ada', blog: 'example.com', muted: true }, { blog: null }]),
    gives('/profile', Profile, [
      { display_name: 'Ada', website: 'example.com', notifications: true },
      { display_name: 'Bob', website: null, notifications: false },
    ]),
  ],
  versions: {
    [V2]: {
      RenameProfileFields: [
        schema(Profile, ProfilePatch).field('display_name').had({ name: 'nick' }),
        schema(Profile, ProfilePatch).field('website').had({ name: 'blog' }),
        schema(Profile, ProfilePatch)
          .field('notifications')
          .had({ name: 'muted' }, { up: (muted) => !muted, down: (notifications) => !notifications }),
      ],
    },
    [V1]: {},
  },
}

const Place = Type.Object(
  { name: Type.String(), coordinates: Type.Optional(Type.Array(Type.Number(), { minItems: 2, maxItems: 2 })) },
  { $id: 'Place' },
)

export const wholeSchema = {
  routes: [echoes('POST', '/places', Place, [{ name: 'Oslo', position: { lat: 59.9, lng: 10.7 } }])],
  versions: {
    [V2]: {
      UseGeoJson: [
        schema(Place).field('coordinates').didntExist(),
        schema(Place)
          .field('position')
          .existedAs(Type.Optional(Type.Object({ lat: Type.Number(), lng: Type.Number() }))),
        schema(Place).up((place) => {
          if (place.position) place.coordinates = [place.position.lng, place.position.lat]
        }),
        schema(Place).down((place) => {
          if (place.coordinates) place.position = { lat: place.coordinates[1], lng: place.coordinates[0] }
        }),
      ],
    },
    [V1]: {},
  },
}
