import { cached } from '../../cached.js'
import { canonical } from '../../schema/model/canonical.js'
import { coversType, type Shape } from '../../schema/model/shape.js'
import { type Finding, type Place, type Substitution, sealed } from '../finding.js'
import { type Context, reportingTo } from './context.js'

/**
 * Holds back what is found in the branches of a union. A field path enters every branch that has the field, so it
 * can undo a difference only if all of those differ alike. For any other, the union is replaced whole.
 */
export class BranchFindings {
  readonly #context: Context
  readonly #place: Place
  /** The newer branches that can have fields. */
  readonly #holders: Shape[]
  readonly #findings = new Map<Shape, Finding[]>()
  readonly #substitutions: Substitution[] = []

  constructor(context: Context, place: Place, branches: Shape[]) {
    this.#context = context
    this.#place = place
    this.#holders = branches.filter((branch) => {
      const { types } = context.newer.expand(branch)
      return coversType(types, 'object') || coversType(types, 'array')
    })
  }

  contextFor(branch: Shape): Context {
    const context = this.#context
    if (this.#holders.length < 2) return context
    return {
      ...reportingTo(context, (finding) => cached(this.#findings, branch, () => []).push(finding)),
      substituted: (substitution) => this.#substitutions.push(substitution),
    }
  }

  report(): void {
    const findings = [...this.#findings.values()].flat()
    const names = new Set(findings.map((finding) => this.#fieldOf(finding)))
    const precise = this.#substitutions.length === 0 && [...names].every((name) => this.#differAlike(name))
    const widened = (place: Place): Place => ({ ...sealed(place), anchor: this.#place.anchor })
    for (const finding of findings) {
      this.#context.report(precise ? finding : { ...finding, place: widened(finding.place), edit: undefined })
    }
    for (const one of this.#substitutions) this.#context.substituted({ ...one, place: widened(one.place) })
  }

  /** The field of the branch that a finding lies in. */
  #fieldOf({ place }: Finding): string | undefined {
    return place.field[this.#place.field.length]
  }

  #differAlike(name: string | undefined): boolean {
    if (name === undefined) return false
    const signatures = this.#holders.flatMap((branch) => {
      const findings = this.#findings.get(branch)?.filter((finding) => this.#fieldOf(finding) === name) ?? []
      const { fields, children, branches } = this.#context.newer.expand(branch)
      const lacks =
        !fields.has(name) && !branches && [...children.values()].every((child) => typeof child === 'boolean')
      // A field that comes back is added to every branch; other instructions pass by a branch that lacks it.
      return lacks && findings.length === 0 && !this.#comesBack(name) ? [] : [canonical(findings.map(signatureOf))]
    })
    return new Set(signatures).size === 1
  }

  #comesBack(name: string): boolean {
    const byBranch = [...this.#findings.values()]
      .map((findings) => findings.filter((finding) => this.#cameOrWent(finding)))
      .filter((findings) => findings.length > 0)
    if (byBranch.length === 1 && isRename(byBranch.flat())) return false
    return byBranch.flat().some((finding) => finding.kind === 'field.removed' && this.#fieldOf(finding) === name)
  }

  /** Whether a field of the branch itself was added or removed. */
  #cameOrWent({ kind, place }: Finding): boolean {
    return (kind === 'field.added' || kind === 'field.removed') && place.field.length === this.#place.field.length + 1
  }
}

/** One field left and one came with the very same schema, which a draft is sure to take for a rename. */
function isRename(findings: Finding[]): boolean {
  const [first, second] = findings.map(({ edit }) =>
    edit && 'field' in edit ? canonical(edit.field.shape.raw) : undefined,
  )
  return findings.length === 2 && findings[0]?.kind !== findings[1]?.kind && first !== undefined && first === second
}

function signatureOf({ place, text, edit }: Finding): unknown {
  const required = edit && 'field' in edit && edit.field.required
  return [place.label, text, required, place.anchor.field, place.anchor.older?.raw]
}
