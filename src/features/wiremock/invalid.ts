import { messageOf } from '../../common/index.ts'

/** A mistake in a mapping or in a call of the admin API. */
export class InvalidInput extends Error {
  /** A JSON Pointer to the mistake, such as `/request/headers/Accept`. */
  pointer = ''
  /** What was probably meant. The admin API leaves it out, since clients compare its messages. */
  readonly meant: string | undefined

  constructor(message: string, meant?: string) {
    super(message)
    this.meant = meant
  }
}

/** Runs `read` on one field, and adds that field's name to the place of any mistake. */
export function within<T>(field: string | number, read: () => T): T {
  try {
    return read()
  } catch (error) {
    const invalid = error instanceof InvalidInput ? error : new InvalidInput(messageOf(error))
    if (field !== '') invalid.pointer = `/${field}${invalid.pointer}`
    throw invalid
  }
}

/** A template that cannot be parsed or filled. Its message names the place. */
export class TemplateError extends Error {}

/** What WireMock finds when it compiles a template: bad syntax, or a name that it does not know. */
export class TemplateCompileError extends TemplateError {}
