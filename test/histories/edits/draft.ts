import { isSound } from '../model/api.js'
import { fieldMaker } from '../model/head.js'
import { need, UNFIT } from '../model/random.js'

/** A history in the making. Edits alter `api` and declare each alteration, which becomes a step. */
export class Draft {
  steps = []
  /** The ids of the fields that pass between a base and an extension. */
  moved = new Set()
  #version = 0
  #change = 0
  /** What the current version has done: `{ id }` for a field it brought back, `{ name, at }` for one it took away. */
  #notes = []
  /** The second half of an edit: `{ finish, field?, version?, acrossVersions }`. */
  #pending

  constructor(random, nextId, head) {
    this.random = random
    this.nextId = nextId
    this.api = structuredClone(head)
    this.newer = head
    this.make = fieldMaker(random, nextId, Object.keys(head).slice(0, -1))
  }

  /** Runs an edit, and leaves no trace of it if it turns out not to fit. */
  attempt(edit) {
    const { newer } = this
    const [steps, notes, pending] = [this.steps.length, this.#notes.length, this.#pending]
    try {
      edit(this)
      return true
    } catch (error) {
      if (error !== UNFIT) throw error
      Object.assign(this.api, structuredClone(newer))
      this.newer = newer
      this.steps.length = steps
      this.#notes.length = notes
      this.#pending = pending
      return false
    }
  }

  checkSound() {
    need(isSound(this.api))
  }

  declare(kinds, targets, calls, data = {}) {
    this.checkSound()
    const older = structuredClone(this.api)
    const position = { version: this.#version, change: this.#change, isHalfway: this.isMoving() }
    this.steps.push({
      kinds: [...kinds],
      instruction: { targets, calls },
      newer: this.newer,
      older,
      ...position,
      ...data,
    })
    this.newer = older
  }

  /** A move of `field` in two instructions. Other edits may come between them, but leave the field and its name alone. */
  inHalves(field, start, finish = undefined, { acrossVersions = false } = {}) {
    need(!this.#pending)
    this.moved.add(field.id)
    this.#pending = { field, finish, acrossVersions }
    start()
    this.#pending.start = this.steps.at(-1)
    if (finish) return
    this.steps.at(-1).isHalfway = false
    this.#pending = undefined
  }

  inOlderVersion(finish) {
    need(!this.#pending)
    this.#pending = { finish, acrossVersions: true, after: this.#version }
  }

  /** Finishes the open edit, if there is one and its time has come. */
  settle() {
    const pending = this.#pending
    if (!pending || pending.after === this.#version) return
    if (pending.field) {
      pending.finish()
      const [first, last] = [pending.start, this.steps.at(-1)]
      const span =
        first.version !== last.version ? 'two versions' : first.change !== last.change ? 'two changes' : 'one change'
      last.kinds.push(`move in ${span}`)
      last.isHalfway = false
    } else this.attempt(pending.finish)
    this.#pending = undefined
  }

  nextChange() {
    this.#change++
  }

  nextVersion() {
    if (!this.#pending?.acrossVersions) this.settle()
    this.#version++
    this.#change++
    this.#notes = []
  }

  isMoving = () => this.#pending?.field !== undefined
  isHeld = (id) => this.#pending?.field?.id === id
  isReserved = (name) => this.#pending?.field?.name === name
  isNew = (id) => this.#notes.some((note) => note.id === id)
  wasRemoved = (name) => this.#notes.some((note) => note.name === name)

  noteAdded(id) {
    this.#notes.push({ id })
  }

  noteRemoved({ target, path }, name) {
    this.#notes.push({ name, at: [target, ...path].join() })
  }

  /** Within one version, a name that leaves one schema and joins a related one means a move. */
  wouldReadAsMove({ target, path }, name) {
    return this.#notes.some((note) => note.name === name && note.at !== [target, ...path].join())
  }
}
