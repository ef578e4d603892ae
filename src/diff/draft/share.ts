import { cached } from '../../cached.js'
import { isRecord } from '../../schema/schema.js'
import { Question, questionsIn, type SharedQuestion, type Step } from './drafted.js'

/** A person may answer these with the other one, so the whole options are shared. */
const ALTERNATIVES: readonly string[] = ['as', 'omit']
const NAMED = 4

/** Such as `a, b, c, d and 3 more`. */
export function someOf(names: readonly string[]): string {
  return names.slice(0, NAMED).join(', ') + (names.length > NAMED ? ` and ${names.length - NAMED} more` : '')
}

/** Asks once for each cause. `asked` has what each step asks that none above it has. */
export function askOnce(steps: readonly Step[]): { shared: SharedQuestion[]; asked: Map<Step, Question[]> } {
  const causes = new Map<unknown, { step: Step; question: Question }[]>()
  for (const step of steps) {
    for (const question of questionsIn(step.calls))
      cached(causes, question.cause?.key ?? question, () => []).push({ step, question })
  }
  const shared: SharedQuestion[] = []
  const asked = new Map<Step, Question[]>()
  for (const uses of causes.values()) {
    const [{ step, question: first }] = uses as [(typeof uses)[number]]
    const others = [...new Set(uses.map(({ question }) => question.cause?.place ?? ''))].slice(1)
    const text = others.length > 0 ? `${first.text} The answer also serves ${someOf(others)}.` : first.text
    const question = new Question(text, first.cause, first.answers, first.span)
    cached(asked, step, () => []).push(question)
    if (uses.length === 1) continue
    const optionsOf = ({ calls }: Step): unknown => calls.at(-1)?.args?.at(-1)
    const options = optionsOf(step)
    const option = ALTERNATIVES.find((name) => isRecord(options) && options[name] === first)
    shared.push({ question, option, values: uses.map((use) => (option ? optionsOf(use.step) : use.question)) })
  }
  return { shared, asked }
}

/** The one question about the endpoints that some instructions bring back, if any do. */
export function whoAnswers(instructions: readonly Pick<Step, 'unserved'>[]): string[] {
  const labels = instructions.flatMap(({ unserved }) => unserved ?? [])
  if (labels.length === 0) return []
  const [its, where] = labels.length === 1 ? ['its', 'here'] : ['each', 'for it']
  return [
    `Who answers ${labels.join(', ')} for older clients? Keep ${its} route, with config: { apiVersions: { onlyInOlderVersions: true } }, or write gone(message) ${where}.`,
  ]
}
