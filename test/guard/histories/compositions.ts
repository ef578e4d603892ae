import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import { choice, echoes, gives, takes, V1, V2, V3 } from './routes.js'

const Card = Type.Object(
  { type: Type.Literal('card'), last_digits: Type.String(), exp_year: Type.Integer({ minimum: 2000, maximum: 2099 }) },
  { $id: 'Card' },
)
const Bank = Type.Object({ type: Type.Literal('bank'), holder: Type.Optional(Type.String()) }, { $id: 'Bank' })
const Pix = Type.Object({ type: Type.Literal('pix'), key: Type.String() }, { $id: 'Pix' })
const Source = Type.Union([Card, Bank, Pix], { $id: 'Source' })

export const unions = {
  routes: [
    takes('POST', '/sources', Source, [
      { type: 'card', last4: '4242', exp_year: 27 },
      { type: 'bank', owner: 'Ada' },
      { type: 'card', last_digits: '4242', exp_year: 2027 },
      { type: 'pix', key: 'k' },
    ]),
    gives('/sources', Type.Array(Source), [
      [
        { type: 'pix', key: 'k' },
        { type: 'bank', holder: 'Ada' },
        { type: 'card', last_digits: '4242', exp_year: 2027 },
      ],
    ]),
  ],
  versions: {
    [V3]: { AddPix: [schema(Source).field('type').member('pix').didntExist({ omit: true })] },
    [V2]: {
      TidySources: [
        schema(Card).field('last_digits').had({ name: 'last4' }),
        schema(Card)
          .field('exp_year')
          .had({ minimum: 0, maximum: 99 }, { up: (year) => year + 2000, down: (year) => year - 2000 }),
        schema(Bank).field('holder').had({ name: 'owner' }),
      ],
    },
    [V1]: {},
  },
}

const User = Type.Object({ username: Type.String(), email: Type.Optional(Type.String()) }, { $id: 'User' })
const Admin = Type.Intersect([User, Type.Object({ role: choice('support', 'billing', 'owner') })], { $id: 'Admin' })

export const inheritance = {
  routes: [
    echoes('POST', '/users', User, [{ login: 'ada', email: 'ada@example.com' }]),
    echoes(
      'POST',
      '/admins',
      Admin,
      [0, 1, 2].map((level) => ({ login: 'ada', email: 'ada@example.com', level })),
    ),
  ],
  versions: {
    [V2]: {
      RenameLogin: [schema(User).field('username').had({ name: 'login' })],
      EmailForAll: [
        schema(User).field('email').didntExist(),
        schema(Admin).field('email').existedAs(Type.Optional(Type.String())),
      ],
      NameRoles: [
        schema(Admin)
          .field('role')
          .had(
            { name: 'level', schema: Type.Integer({ minimum: 0, maximum: 2 }) },
            {
              up: (level) => ['support', 'billing', 'owner'][level],
              down: (role) => ['support', 'billing', 'owner'].indexOf(role),
            },
          ),
      ],
    },
    [V1]: {},
  },
}
