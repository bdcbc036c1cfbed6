import { safeRegExp } from '../../../common/index.ts'
import { type Pattern, segmentKeys, textDistance } from './pattern.ts'

const VARIABLE = /\{[^}]+\}|\*\*/g

/** A path such as `/users/{id}/**`. Wildcards are named by their number, from 0. */
export class PathTemplate implements Pattern {
  /** What every matching path starts with. */
  readonly prefix: string
  readonly keys: Pattern['keys']
  readonly #template: string
  readonly #expression: RegExp
  readonly #names: string[] = []

  constructor(template: string) {
    let wildcards = 0
    const source = template.replace(/\{([^}]+)\}|\*\*|[^\w/]/g, (token, name?: string) => {
      if (!name && token !== '**') return `\\${token}`
      this.#names.push(name?.replace(/[.;*]/g, '') ?? String(wildcards++))
      return name ? '([^/]+)' : '(.*?)'
    })
    const literals = template.split(VARIABLE)
    this.prefix = literals[0]!
    this.keys = segmentKeys(literals)
    this.#template = template
    // With one variable in a segment and no wildcard, there is only one way to match.
    this.#expression = /\*\*|\}[^/]*\{/.test(template) ? safeRegExp(`^${source}$`) : new RegExp(`^${source}$`)
  }

  test(path: string | undefined): boolean {
    return path !== undefined && this.#expression.test(path)
  }

  distance(path: string | undefined): number {
    return textDistance(this.#template.replace(VARIABLE, '_'), path)
  }

  isWholeSegment(name: string): boolean {
    return this.#template.split('/').findLast((segment) => segment.includes(`{${name}}`)) === `{${name}}`
  }

  /** Not decoded, as in WireMock. Empty if the path does not match. */
  parameters(path: string): Map<string, string> {
    const values = this.#expression.exec(path)?.slice(1) ?? []
    return new Map(values.map((value, index) => [this.#names[index]!, value]))
  }
}
