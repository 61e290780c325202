import assert from 'node:assert/strict'
import fc from 'fast-check'
import {
  Controller,
  GetMapping,
  PathVariable,
  RedirectAttributes,
  ResponseEntity,
  RestController,
  ServerSentEvent
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, listen } from '../support/app.js'
import { EFFORT, SEED } from './kinds.js'

/** What the handlers send. It does not go through the request, which could not carry all of it. */
let text = ''

@Controller()
class Redirects {
  @GetMapping('/redirect')
  redirect(attributes: RedirectAttributes) {
    attributes
      .addAttribute('segment', text)
      .addAttribute('query', text)
      .addAttribute('fragment', text)
      .addAttribute('extra', text)
    return 'redirect:/a/x{segment}/b?query={query}#{fragment}'
  }

  @GetMapping('/redirect-first')
  first(attributes: RedirectAttributes) {
    attributes.addAttribute('segment', text)
    return 'redirect:/{segment}/b'
  }

  @GetMapping('/redirect-up')
  up() {
    return 'redirect:../b'
  }

  @GetMapping('/redirect-variable/{id}')
  variable(@PathVariable() id: string) {
    return 'redirect:/a/{id}'
  }
}

@RestController()
class Texts {
  @GetMapping('/download') download() {
    return ResponseEntity.ok('content').attachment(text)
  }
  @GetMapping('/header') header() {
    return ResponseEntity.ok('content').header('x-text', `<${text}>`).etag(`<${text}>`)
  }
  @GetMapping('/created') created() {
    return ResponseEntity.created(`/a/${text}`)
  }

  @GetMapping({ path: '/events', produces: ['text/event-stream', 'application/x-ndjson'] })
  async *events() {
    yield text
    yield { text }
    yield new ServerSentEvent({ data: text, event: text, id: text })
  }
}

const pieces = fc.constantFrom(
  '\r',
  '\n',
  '\r\n',
  '\n\n',
  '\0',
  '"',
  '\\',
  '/',
  '//',
  ';',
  ',',
  '&',
  '=',
  '?',
  '#',
  '+',
  ' ',
  ':',
  '{query}',
  '$&',
  '%0A',
  '%',
  'data: x',
  'Set-Cookie: a=b',
  'é',
  '\u010a',
  '\u2028',
  '\ud800'
)
const texts = fc
  .array(
    fc.oneof(pieces, fc.string({ unit: 'binary', maxLength: 2 }), fc.string({ maxLength: 3 })),
    { maxLength: 5 }
  )
  .map((all) => all.join(''))

const origin = await listen(await buildApp(tap, { controllers: [Redirects, Texts] }))
const get = (path: string, headers = {}) => fetch(origin + path, { redirect: 'manual', headers })
const USUAL_HEADERS = ['connection', 'content-length', 'content-type', 'date', 'keep-alive']

/** The answer's headers, once it is known to have this status and no header but the usual and the named ones. */
async function headersOf(path: string, status: number, ...names: string[]) {
  const response = await get(path)
  const body = await response.text()
  assert.equal(response.status, status, body)
  assert.deepEqual(
    [...response.headers.keys()].filter((name) => !USUAL_HEADERS.includes(name)),
    names
  )
  return names.map((name) => response.headers.get(name) as string)
}

/** `check` gets the text as UTF-8 can carry it: half a surrogate pair has become U+FFFD. */
function forAnyText(name: string, check: (expected: string) => Promise<void>, values = texts) {
  tap.test(name, (test) =>
    test.resolves(
      fc.assert(
        fc.asyncProperty(values, (value) => {
          text = value
          return check(Buffer.from(value).toString())
        }),
        { seed: SEED, numRuns: 120 * EFFORT }
      )
    )
  )
}

forAnyText(
  'a redirect carries any text in a segment, the query and the fragment',
  async (expected) => {
    const [location] = await headersOf('/redirect', 302, 'location')
    const url = new URL(location, origin)
    assert.equal(url.origin, origin)
    assert.deepEqual(url.pathname.split('/').map(decodeURIComponent), [
      '',
      'a',
      `x${expected}`,
      'b'
    ])
    assert.deepEqual(
      [...url.searchParams],
      [
        ['query', expected],
        ['extra', expected]
      ]
    )
    assert.equal(decodeURIComponent(url.hash.slice(1)), expected)
  }
)

const DOT_SEGMENTS = ['.', '..']

forAnyText(
  'no text in the first segment turns a redirect to another host or path',
  async (expected) => {
    const [location] = await headersOf('/redirect-first', 302, 'location')
    const url = new URL(location, origin)
    assert.equal(url.origin, origin)
    assert.deepEqual(url.pathname.split('/').map(decodeURIComponent), ['', expected, 'b'])
  },
  texts.filter((segment) => !DOT_SEGMENTS.includes(segment))
)

tap.test('a segment of dots, which no URL can carry, is refused', async (test) => {
  for (text of DOT_SEGMENTS) {
    const response = await get('/redirect-first')
    test.match(
      [response.status, await response.text()],
      [400, /the redirect cannot have .* for \{segment\}/],
      text
    )
    test.match(
      await headersOf('/redirect', 302, 'location'),
      [`/a/x${text}/b?query=${text}&`],
      'dots elsewhere are text'
    )
  }
  test.strictSame(
    await headersOf('/redirect-up', 302, 'location'),
    ['../b'],
    'the template may have its own'
  )
})

forAnyText('a path variable comes back in a redirect as it was sent', async (expected) => {
  const [location] = await headersOf(
    `/redirect-variable/x${encodeURIComponent(expected)}`,
    302,
    'location'
  )
  assert.deepEqual(location.split('/').map(decodeURIComponent), ['', 'a', `x${expected}`])
})

forAnyText(
  'a download has any text for its name',
  async (expected) => {
    const [disposition] = await headersOf('/download', 200, 'content-disposition')
    const match =
      /^attachment; filename=(?:([\w!#$%&'*+.^`|~-]+)|"((?:[^"\\]|\\.)*)")(?:; filename\*=UTF-8''([\w!#$%&+.^`|~-]+))?$/i.exec(
        disposition
      )
    assert.ok(match, disposition)
    const [, token, quoted, extended] = match
    assert.equal(
      extended === undefined
        ? (token ?? quoted.replace(/\\(.)/g, '$1'))
        : decodeURIComponent(extended),
      expected
    )
  },
  texts.filter((name) => name !== '' && !name.includes('/'))
)

/** Undoes percent-encoding in text that had no percent sign of its own. */
const unescaped = (value: string) => value.replace(/(?:%[\dA-F]{2})+/g, decodeURIComponent)

forAnyText('a header and an entity tag stay one header each', async (expected) => {
  const [etag, header] = await headersOf('/header', 200, 'etag', 'x-text')
  assert.match(etag, /^"[\x21\x23-\x7e]*"$/)
  if (!text.includes('%')) {
    assert.deepEqual([unescaped(header), unescaped(etag)], [`<${expected}>`, `"<${expected}>"`])
  }
})

forAnyText('the location of a created resource stays on the host', async (expected) => {
  const [location] = await headersOf('/created', 201, 'location')
  assert.match(location, /^\/a\/[\x21-\x7e]*$/)
  if (!text.includes('%')) assert.equal(unescaped(location), `/a/${expected}`)
})

/** Reads a stream as a browser's EventSource does. */
function readEvents(stream: string) {
  const events: { data: string; fields: [string, string][] }[] = []
  let lines: [string, string][] = []
  for (const line of stream.split(/\r\n|\r|\n/).slice(0, -1)) {
    const [, name, value = ''] = /^([^:]*)(?:: ?([^]*))?$/.exec(line) as RegExpExecArray
    if (name !== '') lines.push([name, value])
    if (line !== '' || lines.length === 0) continue
    events.push({
      data: lines
        .filter(([name]) => name === 'data')
        .map(([, data]) => data)
        .join('\n'),
      fields: lines.filter(([name]) => name !== 'data')
    })
    lines = []
  }
  return events
}

forAnyText('an event carries any text, and no text adds an event or a field', async (expected) => {
  const [plain, json, full, ...others] = readEvents(
    await (await get('/events', { accept: 'text/event-stream' })).text()
  )
  // The format has one way to break a line.
  const data = expected.replace(/\r\n?/g, '\n')
  assert.deepEqual(
    [plain, JSON.parse(json.data), full.data, others],
    [{ data, fields: [] }, { text }, data, []]
  )
  assert.deepEqual(full.fields.map(([name]) => name).sort(), ['event', 'id'])
  if (!text.includes('%')) {
    assert.deepEqual(
      full.fields.map(([, value]) => unescaped(value)),
      [expected, expected]
    )
  }
})

forAnyText('NDJSON has one line for each item', async () => {
  const lines = (await (await get('/events', { accept: 'application/x-ndjson' })).text()).split(
    '\n'
  )
  assert.deepEqual(
    [lines.pop(), ...lines.map((line) => JSON.parse(line))],
    ['', text, { text }, text]
  )
})
