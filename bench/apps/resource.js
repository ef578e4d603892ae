const text = { type: 'string' }
const integer = { type: 'integer' }
const boolean = { type: 'boolean' }
const STATUSES = ['active', 'paused', 'pending', 'expired', 'frozen', 'closed']

const leaf = (path, schema, value) => ({ path: path.split('.'), schema, value })

/** Twenty fields, one of them an object. Values are functions of the record's number. The first two keep their names. */
const headLeaves = () => [
  leaf('id', text, (n) => `obj_${100_000 + n}`),
  leaf('status', { ...text, enum: STATUSES }, (n) => STATUSES[n % STATUSES.length]),
  leaf('address.street', text, (n) => `${n + 1} Analytical Way`),
  leaf('address.locality', text, () => 'London'),
  leaf('address.postal_code', text, (n) => `N${n % 20} 4AB`),
  leaf('email', text, (n) => `user${n}@example.com`),
  leaf('first_name', text, () => 'Ada'),
  leaf('last_name', text, () => 'Lovelace'),
  leaf('amount', integer, (n) => 1999 + n),
  leaf('balance', integer, (n) => n * 25),
  leaf('quantity', integer, (n) => (n % 9) + 1),
  leaf('tax_rate', { type: 'number' }, () => 0.175),
  leaf('currency', text, () => 'usd'),
  leaf('livemode', boolean, () => true),
  leaf('delinquent', boolean, (n) => n % 7 === 0),
  leaf('created', integer, (n) => 1_700_000_000 + n),
  leaf('updated', integer, (n) => 1_710_000_000 + n),
  leaf('description', text, (n) => `Monthly subscription number ${n}`),
  leaf('labels', { type: 'array', items: text }, () => ['retail', 'online']),
  leaf('locale', text, () => 'en-GB'),
  leaf('timezone', text, () => 'Europe/London'),
  leaf('reference', text, (n) => `ref-${n}`),
]

/**
 * A schema and its records, which `stepBack` takes one change into the past. It works out old shapes without the
 * library, so a baseline built from it also checks the library's answers.
 */
export class Resource {
  leaves = headLeaves()
  #steps

  /** Resources with different numbers start at different places in the mix of changes. */
  constructor(number) {
    this.name = `Resource${number}`
    this.path = `/resources${number}`
    this.#steps = number
  }

  schema() {
    const object = () => ({ type: 'object', properties: {}, required: [] })
    const add = (parent, name, schema) => {
      parent.required.push(name)
      parent.properties[name] = schema
      return schema
    }
    const root = { $id: this.name, ...object() }
    for (const { path, schema } of this.leaves) {
      const parent = path.length === 1 ? root : (root.properties[path[0]] ?? add(root, path[0], object()))
      add(parent, path.at(-1), schema)
    }
    return root
  }

  records(count) {
    const records = Array.from({ length: count }, (_, n) => {
      const record = { address: {} }
      for (const { path, value } of this.leaves) (path.length === 1 ? record : record.address)[path.at(-1)] = value(n)
      return record
    })
    // Objects built key by key can be left in V8's slow dictionary mode, which parsed rows never are.
    return JSON.parse(JSON.stringify(records))
  }

  /** Undoes one change. Returns a function from the library's `schema(S)` builder to that change's instructions. */
  stepBack() {
    const step = this.#steps++
    const round = Math.floor(step / MIX.length)
    return MIX[step % MIX.length](this, { step, round, suffix: `_${String(step % 1000).padStart(3, '0')}` })
  }
}

// A new name is as long as the old one, so that every version sends about the same number of bytes.
const respell = (name, suffix) => name.slice(0, -suffix.length) + suffix

function renamed(resource, { step, suffix }) {
  const fields = resource.leaves.slice(2).filter(({ path }) => path.length === 1)
  const field = fields[(step * 7) % fields.length]
  const [name] = field.path
  const older = respell(name, suffix)
  field.path = [older]
  return (schema) => [schema.field(name).had({ name: older })]
}

/** Takes the newest three fields of head, and from then on those that `removed` brought back. */
function added(resource, { round }) {
  const legacy = round >= 3 && resource.leaves.find((field) => field.legacy)
  const field = legacy || resource.leaves.findLast((field) => !field.legacy && field.path.length === 1)
  resource.leaves.splice(resource.leaves.indexOf(field), 1)
  return (schema) => [schema.field(field.path[0]).didntExist({ fill: field.value(0) })]
}

function removed(resource, { suffix }) {
  const name = `note${suffix}`
  resource.leaves.push({ ...leaf(name, text, () => 'not recorded'), legacy: true })
  return (schema) => [schema.field(name).existedAs(text, { fill: 'not recorded' })]
}

/** The enum loses members until three are left, and from then on they are spelled otherwise. */
function memberChanged(resource, { round, suffix }) {
  const status = resource.leaves[1]
  const { schema, value } = status
  const isNew = schema.enum.length > 3
  const member = isNew ? schema.enum.at(-1) : schema.enum[round % 3]
  const older = isNew ? schema.enum[0] : respell(member, suffix)
  const translate = (name) => (name === member ? older : name)

  status.schema = { ...schema, enum: [...new Set(schema.enum.map(translate))] }
  status.value = (n) => translate(value(n))
  return (schema) => {
    const builder = schema.field('status').member(member)
    return [isNew ? builder.didntExist({ as: older }) : builder.had({ name: older })]
  }
}

/** Out of the address and into it, by turns. */
function moved(resource, { round }) {
  const depth = round % 2 === 0 ? 2 : 1
  const fields = resource.leaves.slice(2).filter(({ path, legacy }) => path.length === depth && !legacy)
  const field = fields[round % fields.length]
  const { path } = field
  const older = path.length === 2 ? [path[1]] : ['address', path[0]]
  field.path = older
  return (schema) => [schema.field(path).wasAt(older)]
}

const MIX = [renamed, added, renamed, removed, renamed, memberChanged, renamed, moved, renamed, renamed]
