// Handlers are written for a page and a bundler. This says what to do where they need more of those than Node has.
const OF_A_PAGE = /^(window|document|navigator|location|history|indexedDB|(local|session)Storage|FileReader|DOMParser)$/

/** A sentence to follow the message of an error that an app's handlers threw. */
export function adviceFor(message: string): string | undefined {
  const [, name = ''] = /^([\w$]+) is not defined$/.exec(message) ?? []
  if (OF_A_PAGE.test(name) || message.startsWith('IndexedDB API missing')) {
    return 'Only a page has it. Do without it here, or run the handlers in the page with start() of "mockyard/browser".'
  }
  if (/^_*[A-Z][A-Z\d_]+$/.test(name)) {
    return `If your bundler defines it, set globalThis.${name} in a module that the handlers import first.`
  }
  return undefined
}

export const UPDATE_MSW =
  'Mockyard runs the handlers of MSW 2 and 3. Update msw, and write rest.get(path, (req, res, ctx) => res(ctx.json(data))) as http.get(path, () => HttpResponse.json(data)).'
