import { instantOf } from './dates.js'

/** When a version or a route is to be left, and where to read how. */
export interface Retirement {
  /** An ISO date, in UTC, from which it is deprecated. */
  deprecated?: string
  /** An ISO date, in UTC, from which it answers 410. */
  sunset?: string
  /** The page that explains the upgrade. */
  link?: string
}

export function hasPassed(date: string | undefined, now: Date): boolean {
  return date !== undefined && instantOf(date) <= now.getTime()
}

export function retirementProblems(subject: string, { deprecated, sunset, link }: Retirement): string[] {
  const problems = Object.entries({ deprecated, sunset })
    .filter(([, date]) => date !== undefined && Number.isNaN(instantOf(date)))
    .map(([name, date]) => `${subject}: ${name} ${JSON.stringify(date)} is not a real date. Write it as YYYY-MM-DD.`)
  if (deprecated !== undefined && sunset !== undefined && instantOf(sunset) < instantOf(deprecated)) {
    problems.push(`${subject}: its sunset (${sunset}) comes before its deprecation (${deprecated}). Move one of them.`)
  }
  if (link !== undefined && (typeof link !== 'string' || !URL.canParse(link, 'https://localhost'))) {
    problems.push(`${subject}: link ${JSON.stringify(link)} is not a URL.`)
  }
  return problems
}
