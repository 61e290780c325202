import secureJson from 'secure-json-parse'
import { messageOf, requestError } from '../errors.js'

/** What the host does about `__proto__` and `constructor` keys in JSON. */
export type JsonOptions = Pick<secureJson.ParseOptions, 'protoAction' | 'constructorAction'>

/** The engine's message for an unexpected token quotes the text around it, passwords and all. */
const SNIPPET = /(?:Unexpected token '[^]{1,2}', )?(?:\.\.\.)?"[^]*"(?:\.\.\.)? is not valid JSON/
const WITHOUT_SNIPPET = 'Unexpected token'

/** Throws a 400 that says what is wrong, but holds nothing of the text. */
export function parseJson(text: string, options: JsonOptions, subject: string): unknown {
  try {
    return secureJson.parse(text, options) as unknown
  } catch (error) {
    const message = messageOf(error)
    const problem = message.includes('"') ? WITHOUT_SNIPPET : message
    throw requestError('FST_MVC_UNREADABLE_BODY', `${subject} is not valid JSON: ${problem}`)
  }
}

/** Takes the quoted text out of what `JSON.parse` threw in other code, and out of its wrapper. */
export function removeJsonSnippet(error: unknown): void {
  for (const thrown of [error, (error as Error | undefined)?.cause]) {
    if (!(thrown instanceof Error)) continue
    const snippet = SNIPPET.exec(thrown.message)?.[0]
    if (snippet === undefined) continue
    Reflect.set(thrown, 'stack', thrown.stack?.replace(snippet, WITHOUT_SNIPPET))
    Reflect.set(thrown, 'message', thrown.message.replace(snippet, WITHOUT_SNIPPET))
  }
}
