const typebox = (from, recursive) => `
  import { Type } from '${from}'
  const [text, integer, flag] = [Type.String(), Type.Integer(), Type.Boolean()] as const
  const optionalText = Type.Optional(text)
  const size = Type.Union([Type.Literal('s'), Type.Literal('m')])
  const Money = Type.Object({ units: integer })
  const State = Type.Union([Type.Literal('open'), Type.Literal('paid'), Type.Literal('void')], { $id: 'State' })
  const Order = Type.Object({
    cents: integer, first: text, last: text, state: State, states: Type.Array(State),
    note: Type.Optional(Type.Union([text, Type.Null()])),
    address: Type.Object({ city: text, zip: integer, kind: size }),
    lines: Type.Array(Type.Object({ quantity: integer })),
    rates: Type.Record(Type.String(), Type.Object({ percent: integer })),
    pair: Type.Tuple([text, integer]),
  }, { $id: 'Order' })
  const Source = Type.Union([
    Type.Object({ type: Type.Literal('card'), last4: text }), Type.Object({ type: Type.Literal('pix'), key: integer }),
  ], { $id: 'Source' })
  const Admin = Type.Intersect([Order, Type.Object({ level: integer })], { $id: 'Admin' })
  const Patch = Type.Partial(Order, { $id: 'Patch' })
  const Tree = ${recursive}`

/** The same schemas in each library. */
export const LIBRARIES = {
  '@sinclair/typebox': typebox(
    '@sinclair/typebox',
    "Type.Recursive((Self) => Type.Object({ depth: integer, children: Type.Array(Self) }), { $id: 'Tree' })",
  ),
  typebox: typebox(
    'typebox',
    "Type.Cyclic({ Tree: Type.Object({ depth: integer, children: Type.Array(Type.Ref('Tree')) }) }, 'Tree')",
  ),
  zod: `
    import { z } from 'zod'
    const [text, integer, flag] = [z.string(), z.int(), z.boolean()] as const
    const optionalText = text.optional()
    const size = z.enum(['s', 'm'])
    const Money = z.object({ units: integer })
    const State = z.enum(['open', 'paid', 'void']).meta({ id: 'State' })
    const Order = z.object({
      cents: integer.transform(String), first: text, last: text, state: State, states: z.array(State),
      note: text.nullish(),
      address: z.object({ city: text, zip: integer, kind: size }),
      lines: z.array(z.object({ quantity: integer })),
      rates: z.record(text, z.object({ percent: integer })),
      pair: z.tuple([text, integer]),
    }).meta({ id: 'Order' })
    const Source = z.discriminatedUnion('type', [
      z.object({ type: z.literal('card'), last4: text }), z.object({ type: z.literal('pix'), key: integer }),
    ]).meta({ id: 'Source' })
    const Admin = Order.extend({ level: integer }).meta({ id: 'Admin' })
    const Patch = Order.partial().meta({ id: 'Patch' })
    const Tree = z.object({ depth: integer, get children() { return z.array(Tree) } }).meta({ id: 'Tree' })`,
}
