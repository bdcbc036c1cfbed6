// Turns a template's tree into functions that follow the rules of Handlebars for Java. Nothing is escaped.
import { type Fields, getOwn, messageOf } from '../../../common/index.ts'
import { TemplateCompileError, TemplateError } from '../invalid.ts'
import type { Block, Call, Expression, Path, Program, Statement } from './tree.ts'
import { isFalsy, propertyOf, textOf } from './values.ts'

/** A block's value, and the names that it adds, such as `@index`. */
interface BlockScope {
  readonly value: unknown
  readonly data?: Fields
  /** The values for `as |item index|`. */
  readonly parameters?: unknown[]
}

export interface HelperCall {
  /** The named arguments. */
  readonly hash: Fields
  readonly isBlock: boolean
  /** What `this` means at the tag. */
  readonly current: unknown
  /** Renders the block, in a new scope if one is given. */
  block(scope?: BlockScope): string
  /** Renders the `else` part. */
  otherwise(): string
  /** Sets a variable for the rest of the template. */
  assign(name: string, value: unknown): undefined
}

export type Helper = (values: unknown[], call: HelperCall) => unknown
export type Helpers = Record<string, Helper>

/** What one run of a template has defined so far. */
interface Definitions {
  variables?: Map<string, unknown>
  partials?: Map<string, Render>
}

interface Scope {
  readonly value: unknown
  readonly names: Fields | undefined
  readonly parent: Scope | undefined
  readonly defined: Definitions
}

type Evaluate = (scope: Scope) => unknown
type Render = (scope: Scope) => string

/** What a tag hands to its helper, besides the values. */
interface Tag {
  readonly hash: (scope: Scope) => Fields
  readonly block?: { program: Render; inverse: Render; parameterNames: string[] }
}

const inside = (parent: Scope, value: unknown, names: Fields): Scope => ({
  value,
  names,
  parent,
  defined: parent.defined,
})

class TagCall implements HelperCall {
  readonly hash: Fields
  readonly #tag: Tag
  readonly #scope: Scope

  constructor(tag: Tag, scope: Scope) {
    this.hash = tag.hash(scope)
    this.#tag = tag
    this.#scope = scope
  }

  get isBlock(): boolean {
    return this.#tag.block !== undefined
  }

  get current(): unknown {
    return this.#scope.value
  }

  block(inner?: BlockScope): string {
    const { block } = this.#tag
    if (!block || !inner) return block?.program(this.#scope) ?? ''
    const { value, data, parameters = [value] } = inner
    const named = Object.fromEntries(block.parameterNames.map((name, index) => [name, parameters[index]]))
    return block.program(inside(this.#scope, value, { ...data, ...named }))
  }

  otherwise(): string {
    return this.#tag.block?.inverse(this.#scope) ?? ''
  }

  assign(name: string, value: unknown): undefined {
    ;(this.#scope.defined.variables ??= new Map()).set(name, value)
  }
}

const failAt = ({ loc: { start } }: Pick<Call, 'loc'>, message: string, Kind = TemplateError): TemplateError =>
  new Kind(`${start.line}:${start.column + 2}: ${message}`)

/** A mistake counts only once its tag is reached. */
const failing =
  (call: Pick<Call, 'loc'>, message: string, Kind = TemplateCompileError) =>
  (): never => {
    throw failAt(call, message, Kind)
  }

/** The result throws a TemplateError. */
export function compileTemplate(program: Program, helpers: Helpers): (model: unknown) => string {
  const render = compileProgram(program, helpers)
  return (value) => render({ value, names: undefined, parent: undefined, defined: {} })
}

function compileProgram(program: Program | undefined, helpers: Helpers): Render {
  const pieces = program?.body.map((statement) => compileStatement(statement, helpers)) ?? []
  return (scope) => {
    let text = ''
    for (const piece of pieces) text += typeof piece === 'string' ? piece : textOf(piece(scope))
    return text
  }
}

function compileStatement(statement: Statement, helpers: Helpers): string | Evaluate {
  switch (statement.type) {
    case 'ContentStatement':
      return statement.value
    case 'CommentStatement':
      return ''
    case 'MustacheStatement':
      return compileCall(statement, helpers)
    case 'BlockStatement':
      return helperFor(statement, helpers) || statement.params.length || statement.hash
        ? compileCall(statement, helpers, statement)
        : compileSection(statement, helpers)
    case 'DecoratorBlock': {
      const [name] = compileValues(statement, helpers)
      const partial = compileProgram(statement.program, helpers)
      return (scope) => void (scope.defined.partials ??= new Map()).set(textOf(name?.(scope)), partial)
    }
    case 'Decorator':
      return failing(statement, 'could not find decorator')
    default: {
      const name = statement.name.original
      const [value = (scope: Scope) => scope.value] = compileValues(statement, helpers)
      const hash = compileHash(statement, helpers)
      const missing = failing(statement, `The partial '${name}' could not be found`, TemplateError)
      return (scope) => (scope.defined.partials?.get(name) ?? missing)(inside(scope, value(scope), hash(scope)))
    }
  }
}

const helperFor = ({ path }: Call, helpers: Helpers): Helper | undefined =>
  path.type === 'PathExpression' ? getOwn(helpers, path.original) : undefined

/** `{{#name}}` without a helper repeats for a list, and enters any other value. */
function compileSection(block: Block, helpers: Helpers): Evaluate {
  const read = compileExpression(block.path, helpers)
  const tag = compileTag(block, helpers, block)
  return (scope) => {
    const value = read(scope)
    if (isFalsy(value)) return tag.block!.inverse(scope)
    const name = Array.isArray(value) ? 'each' : value === true ? 'if' : 'with'
    return helpers[name]!([value], new TagCall(tag, scope))
  }
}

function compileCall(call: Call, helpers: Helpers, block?: Block): Evaluate {
  const name = call.path.type === 'PathExpression' ? call.path.original : textOf(call.path.value)
  const isPlainName = call.params.length === 0 && !call.hash
  const helper = helperFor(call, helpers)
  const read = compileExpression(call.path, helpers)
  if (!helper) return isPlainName ? read : failing(call, `could not find helper: '${name}'`)
  const parameters = compileValues(call, helpers)
  const tag = compileTag(call, helpers, block)
  const callHelper: Evaluate = (scope) => {
    const values = parameters.map((parameter) => parameter(scope))
    try {
      return helper(values, new TagCall(tag, scope))
    } catch (error) {
      throw error instanceof TemplateError ? error : failAt(call, `${name}: ${messageOf(error)}`)
    }
  }
  if (!isPlainName || block) return callHelper
  // A block's parameter hides the helper of the same name.
  return (scope) => (scope.names && Object.hasOwn(scope.names, name) ? read : callHelper)(scope)
}

const compileTag = (call: Call, helpers: Helpers, block: Block | undefined): Tag => ({
  hash: compileHash(call, helpers),
  block: block && {
    program: compileProgram(block.program, helpers),
    inverse: compileProgram(block.inverse, helpers),
    parameterNames: block.program?.blockParams ?? [],
  },
})

const compileValues = ({ params }: Pick<Call, 'params'>, helpers: Helpers): Evaluate[] =>
  params.map((parameter) => compileExpression(parameter, helpers))

const noHash: Tag['hash'] = () => ({})

function compileHash({ hash }: Pick<Call, 'hash'>, helpers: Helpers): Tag['hash'] {
  if (!hash) return noHash
  const pairs = hash.pairs.map(({ key, value }) => ({ key, read: compileExpression(value, helpers) }))
  return (scope) => Object.fromEntries(pairs.map(({ key, read }) => [key, read(scope)]))
}

function compileExpression(expression: Expression, helpers: Helpers): Evaluate {
  if (expression.type === 'SubExpression') return compileCall(expression, helpers)
  if (expression.type === 'PathExpression') return compilePath(expression)
  const { value } = expression
  return () => value
}

function valueAt(value: unknown, names: readonly string[]): unknown {
  for (let at = 0; at < names.length && value !== undefined; at++) value = propertyOf(value, names[at]!)
  return value
}

const outer = (scope: Scope | undefined, depth: number): Scope | undefined =>
  depth === 0 ? scope : outer(scope?.parent, depth - 1)

/** A name that a block does not have is looked for in the blocks around it, unless it starts with `this` or a dot. */
function compilePath({ parts, depth, data, original }: Path): Evaluate {
  if (parts.length === 0 || /^(?:this\b|\.\/)/.test(original))
    return (from) => valueAt(outer(from, depth)?.value, parts)
  const names = data ? [`@${parts[0]}`, ...parts.slice(1)] : parts
  const isFromRoot = names[0] === '@root'
  return (from) => {
    for (let scope = outer(from, depth); scope; scope = scope.parent) {
      const own = isFromRoot && !scope.parent ? { '@root': scope.value } : scope.names
      const found = valueAt(own, names) ?? valueAt(scope.value, names) ?? valueAt(scope.defined.variables, parts)
      if (found != null) return found
    }
    return undefined
  }
}
