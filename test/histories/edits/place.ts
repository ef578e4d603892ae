import { baseOf, fieldOf, innermost, objectNames, occurrences, resolve, same } from '../model/api.js'
import { FIELD_NAMES } from '../model/head.js'
import { need } from '../model/random.js'

/**
 * An object that instructions can aim at: a named schema, or what a path leads to from one. `holders` are all the
 * objects of the draft that such an instruction alters.
 */
export class Place {
  path = []
  /** What the path steps through, for the count of what was covered. */
  through = []
  /** Names that other branches of the union have, where the path ends in one branch. */
  rivals = undefined

  constructor(draft, target) {
    this.draft = draft
    this.target = target
    this.holders = occurrences(draft.api, target)
    this.family = draft.api[target].family
  }

  static pick(draft, { branches = false } = {}) {
    const { random } = draft
    const place = new Place(draft, random.pick(objectNames(draft.api)))
    while (!place.rivals && place.path.length < 2 && random.chance(0.45)) {
      const kinds = branches ? ['object', 'union'] : ['object']
      const ways = place.fields().filter(({ type }) => kinds.includes(resolve(draft.api, innermost(type)).kind))
      if (ways.length === 0) break
      place.enter(random.pick(ways))
    }
    return place
  }

  /** The fields that an instruction here may name, and that every holder knows by that name. */
  fields({ renaming = false } = {}) {
    const base = this.path.length === 0 ? baseOf(this.draft.api, this.holders[0]) : undefined
    const isOpen = (field) => field.role !== 'tag' && (renaming || (!field.role && !field.restated))
    return this.holders[0].fields.filter(
      ({ id, name }) =>
        !fieldOf(base, id) &&
        !this.draft.isHeld(id) &&
        !this.rivals?.includes(name) &&
        this.all(id).every((each) => each?.name === name && isOpen(each)),
    )
  }

  /** A field that is the same in every holder, but perhaps for the keys in `except`. */
  pickField(wanted = () => true, except = {}) {
    const isUniform = (field) =>
      this.all(field.id).every((each) => same({ ...each, ...except }, { ...field, ...except }))
    return structuredClone(this.draft.random.pick(this.fields().filter((field) => isUniform(field) && wanted(field))))
  }

  all(id) {
    return this.holders.map((holder) => fieldOf(holder, id))
  }

  isFree(name) {
    const taken = this.holders.some(({ fields }) => fields.some((field) => field.name === name))
    return !taken && !this.draft.isReserved(name) && !this.rivals?.includes(name)
  }

  freeName() {
    return this.draft.random.pick(FIELD_NAMES.filter((name) => this.isFree(name)))
  }

  enter({ id, name }) {
    this.path.push(name)
    this.holders = this.all(id).map((field) => this.open(field, 'type'))
    if (this.holders[0].kind === 'union') {
      const { branches } = this.holders[0]
      const index = this.draft.random.int(0, branches.length - 1)
      const others = this.holders.flatMap((union) => union.branches.toSpliced(index, 1))
      this.rivals = others.flatMap((branch) => resolve(this.draft.api, branch).fields.map((field) => field.name))
      this.holders = this.holders.map((union) => this.open(union.branches, index))
      this.through.push('union')
    }
    this.through.push(this.holders[0].is.length > 0 ? 'named schema' : 'inline object')
    const { family = this.family + 0.1 } = this.holders[0]
    need(family > this.family)
    this.family = family
  }

  /** The type at `owner[key]`, inside any lists and the like. A reference gives way to a copy, for this place alone. */
  open(owner, key) {
    const type = owner[key]
    if (type.of) {
      this.through.push(type.kind)
      return this.open(type, 'of')
    }
    if (type.kind === 'ref') owner[key] = structuredClone(this.draft.api[type.to])
    return owner[key]
  }

  pathTo(...names) {
    const path = [...this.path, ...names]
    return path.length === 1 ? path[0] : path
  }

  /** Declares `schema(target).field(name)`, followed by the calls. */
  declare(kind, name, calls, data = {}) {
    const kinds = [kind, ...this.through.map((each) => `path through ${each}`)].flat()
    this.draft.declare(kinds, [this.target], [['field', this.pathTo(name)], ...calls], data)
  }
}
