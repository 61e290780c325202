import type { Test } from 'tap'

/**
 * A curl command in the docs, with the answer in the comments under it:
 *
 *     # 201 the body, or "message: " and the message in an error's body
 *     # a-header: its value
 *     #   the body, where it takes several lines
 *
 * A body of "…" is not shown, and is not compared.
 */
export interface Exchange {
  command: string
  status: number
  headers: [string, string][]
  body: string
}

export function exchangesIn(script: string): Exchange[] {
  return script
    .replace(/ \\\n\s*/g, ' ')
    .split(/^(?=curl )/m)
    .filter((part) => part.startsWith('curl '))
    .map((part) => {
      const [command, first = '', ...rest] = part.trimEnd().split('\n')
      const [, status, body = ''] = /^# (\d{3})(?: (.*))?$/.exec(first) ?? []
      if (!status) throw new Error(`no answer is shown for ${command}`)
      const isBody = (line: string) => line === '#' || line.startsWith('#   ')
      return {
        command,
        status: Number(status),
        headers: rest.filter((line) => !isBody(line)).map((line) => splitAt(line.slice(2), ': ')),
        body:
          body +
          rest
            .filter(isBody)
            .map((line) => line.slice(4))
            .join('\n')
      }
    })
}

function splitAt(text: string, separator: string): [string, string] {
  const index = text.indexOf(separator)
  if (index === -1) throw new Error(`expected "${separator}" in ${text}`)
  return [text.slice(0, index), text.slice(index + separator.length)]
}

function addPart(form: FormData, part: string): FormData {
  const [name, rest] = splitAt(part, '=')
  const [content, filename] = rest.split(';filename=')
  if (filename) form.append(name, new Blob([content]), filename)
  else form.append(name, content)
  return form
}

/** Sends what curl would, to `origin` in place of localhost:3000. `jar` is curl's cookie file. */
async function send(command: string, origin: string, jar: Map<string, string>): Promise<Response> {
  const words = [...command.matchAll(/'([^']*)'|\S+/g)]
    .map(([word, quoted]) => quoted ?? word)
    .slice(1)
  const headers = new Headers()
  let path = '',
    method: string | undefined,
    body: string | FormData | undefined,
    keepsCookies = false
  while (words.length > 0) {
    const word = words.shift()!
    if (word.startsWith('localhost:3000/')) path = word.slice('localhost:3000'.length)
    else if (word === '-g' || word === '-i') continue
    else if (word === '-X') method = words.shift()
    else if (word === '-H') headers.set(...splitAt(words.shift()!, ': '))
    else if (word === '-F') {
      body = addPart(body instanceof FormData ? body : new FormData(), words.shift()!)
    } else if (word === '-b' || word === '-c') keepsCookies = words.shift() === 'jar'
    else if (word === '-d' || word === '--json') {
      body = words.shift()
      if (!headers.has('content-type')) {
        headers.set(
          'content-type',
          word === '-d' ? 'application/x-www-form-urlencoded' : 'application/json'
        )
      }
      if (word === '--json' && !headers.has('accept')) headers.set('accept', 'application/json')
    } else throw new Error(`${word} is not understood in ${command}`)
  }
  if (keepsCookies && jar.size > 0) {
    headers.set('cookie', [...jar].map((pair) => pair.join('=')).join('; '))
  }
  const response = await fetch(origin + path, {
    method: method ?? (body === undefined ? 'GET' : 'POST'),
    headers,
    body,
    redirect: 'manual'
  })
  if (keepsCookies) {
    for (const line of response.headers.getSetCookie()) jar.set(...splitAt(line.split(';')[0], '='))
  }
  return response
}

async function checkAnswer(t: Test, response: Response, { status, headers, body }: Exchange) {
  const text = await response.text()
  const isJson = /^application\/(?:[\w.]+\+)?json/.test(response.headers.get('content-type') ?? '')
  t.equal(response.status, status, 'status', { text })
  for (const [name, value] of headers) t.equal(response.headers.get(name), value, name)
  if (body === '…') {
    t.not(text, '', 'body')
  } else if (body.startsWith('message: ')) {
    t.equal(JSON.parse(text).message, body.slice('message: '.length), 'message')
  } else if (isJson && text !== '' && body !== '') {
    t.strictSame(JSON.parse(text), JSON.parse(body), 'body')
  } else {
    t.equal(text.trimEnd(), body, 'body')
  }
}

/** Sends each command in turn to the server at `origin`, and expects the answers shown. */
export async function testExchanges(
  t: Test,
  exchanges: Exchange[],
  origin: string,
  jar = new Map<string, string>()
): Promise<void> {
  for (const exchange of exchanges) {
    await t.test(exchange.command, async (t) =>
      checkAnswer(t, await send(exchange.command, origin, jar), exchange)
    )
  }
}
