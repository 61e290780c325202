import { END, form, json, multipart, part, type Sent, times } from './small-heap.js'

// Just under Fastify's default bodyLimit, and Node's default limit on headers.
const BODY = 1_048_000
const HEAD = 15_800

/** As many copies of the item as fit. */
const fill = (item: string, separator = ',', room = BODY) =>
  Array<string>(Math.floor(room / (item.length + separator.length)))
    .fill(item)
    .join(separator)
const deepList = (depth: number) => '['.repeat(depth) + ']'.repeat(depth)
const deepPaths = (step: string, room: number) =>
  times(
    Math.min(10_000, Math.floor(room / (step.length * 60 + 14))),
    (index) => `any.k${index}${step.repeat(60)}=1`,
    '&'
  )
const header = (path: string, name: string, value: string): Sent => ({
  path,
  headers: { [name]: value }
})
const JSON_FILE = '; filename="a.json"\r\nContent-Type: application/json'

/** The costliest requests that we know of, each with the status that it gets. */
export const LARGEST_INPUTS: [name: string, status: number, request: () => Sent][] = [
  ['a million empty strings in one value', 200, () => form('/form', `tags=${fill('')}`)],
  ['a million empty numbers in a field', 400, () => form('/form', `numbers=${fill('')}`)],
  ['half a million numbers in a field', 200, () => form('/form', `numbers=${fill('1')}`)],
  ['half a million bad numbers in a field', 400, () => form('/form', `numbers=${fill('x')}`)],
  ['a million empty numbers in a parameter', 400, () => form('/numbers', `numbers=${fill('')}`)],
  [
    'half a million bad numbers in a parameter',
    400,
    () => form('/numbers', `numbers=${fill('x')}`)
  ],
  [
    'a million commas beside an index',
    400,
    () => form('/numbers', `numbers[0]=1&numbers=${fill('')}`)
  ],
  [
    'a million empty strings beside an index',
    200,
    () => form('/form', `tags[1]=a&tags=${fill('')}`)
  ],
  ['half a million bad locales', 400, () => form('/locales', `locales=${fill('x')}`)],
  ['a million empty strings for a schema', 200, () => form('/schema/form', `words=${fill('')}`)],
  ['half a million numbers for a schema', 200, () => form('/schema/form', `numbers=${fill('1')}`)],
  ['a million separators', 200, () => form('/all', fill('', '&'))],
  ['a million stray percent signs', 200, () => form('/all', `a=${fill('%', '')}`)],
  ['a number of a million digits', 400, () => form('/number', `value=${fill('1', '')}x`)],
  ['a million spaces in a date', 400, () => form('/moment', `value=T${fill('+', '')}x`)],
  ['a name of a million brackets', 200, () => form('/form', `${fill('[', '')}=1`)],
  ['a name of unclosed quotes', 200, () => form('/form', `any${fill("['", '')}=1`)],
  ['an index of a million zeros', 200, () => form('/form', `tags[${fill('0', '')}]=1`)],
  ['thousands of deep paths', 200, () => form('/form', deepPaths('.a', BODY))],
  ['thousands of deep paths of sparse indexes', 200, () => form('/form', deepPaths('.999', BODY))],
  [
    'thousands of deep paths for a schema',
    200,
    () => form('/schema/form', deepPaths('.999', BODY))
  ],
  [
    'thousands of deep paths under binder rules',
    400,
    () => form('/guarded/form', deepPaths('.a', BODY))
  ],
  [
    'thousands of deep paths of objects',
    200,
    () =>
      form(
        '/form',
        times(3000, (index) => `children.${index}${'.next'.repeat(60)}.name=a`, '&')
      )
  ],
  [
    'ten thousand deep paths in multipart',
    413,
    () =>
      multipart(
        '/form',
        times(10_000, (index) => part(`any.k${index}${'.999'.repeat(60)}`, '1')) + END
      )
  ],
  [
    'ten thousand long names of objects in multipart',
    413,
    () =>
      multipart(
        '/form',
        times(10_000, (index) => part(`children.${index}${'.next'.repeat(60)}.name`, '1')) + END
      )
  ],
  [
    'as many long names as multipart takes',
    200,
    () =>
      multipart(
        '/form',
        times(3200, (index) => part(`children.${index}${'.next'.repeat(60)}.name`, '1')) + END
      )
  ],
  [
    'ten thousand parts with many headers',
    200,
    () =>
      multipart(
        '/files',
        times(10_000, (index) =>
          part(
            `k${index}`,
            '1',
            times(120, (line) => `\r\nh${line}:1`)
          )
        ) +
          part('files', '1', '; filename="a"') +
          END
      )
  ],
  [
    'a file of near misses for the boundary',
    200,
    () => multipart('/files', part('files', fill('\r\n--', '', 4 * BODY), '; filename="a"') + END)
  ],
  [
    'a hundred JSON files of a megabyte',
    413,
    () =>
      multipart('/parts', () => [
        ...Array<string>(100).fill(part('forms', `{"any":[${fill('{}')}]}`, JSON_FILE)),
        END
      ])
  ],
  [
    'empty objects that lack required fields',
    400,
    () => json('/json', `{"items":[${fill('{}')}]}`)
  ],
  ['empty objects that bind', 200, () => json('/json', `{"loose":[${fill('{}')}]}`)],
  ['empty lists', 200, () => json('/json', `{"grid":[${fill('[]')}]}`)],
  ['half a million items of the wrong kind', 400, () => json('/json', `{"items":[${fill('1')}]}`)],
  [
    'records with sparse numeric keys',
    200,
    () => json('/json', `{"records":[${fill('{"999":1}')}]}`)
  ],
  ['sparse numeric keys sent back', 200, () => json('/echo', `[${fill('{"999":1}')}]`)],
  [
    'sparse numeric keys under binder rules',
    200,
    () =>
      multipart('/guarded/part', part('guarded', `{"name":"a","any":[${fill('{"999":1}')}]}`) + END)
  ],
  ['an async converter for every item', 200, () => json('/json', `{"codes":[${fill('"a"')}]}`)],
  [
    'a converter that throws for every item',
    400,
    () => json('/json', `{"codes":[${fill('"b"')}]}`)
  ],
  [
    'a thousand bigints of a thousand digits',
    200,
    () => json('/json', `{"bigs":[${fill(`"${'9'.repeat(1000)}"`)}]}`)
  ],
  ['numbers beyond 2^53', 400, () => json('/json', `{"numbers":[${fill('9007199254740993')}]}`)],
  [
    'a hundred errors under one long key',
    400,
    () =>
      json('/json', `{"groups":{"${fill('~.', '', BODY - 400)}":[${times(100, () => '1', ',')}]}}`)
  ],
  [
    'a hundred errors under one long key, sent back',
    400,
    () =>
      json(
        '/errors',
        `{"groups":{"${fill('é', '', BODY / 2 - 400)}":[${times(100, () => '1', ',')}]}}`
      )
  ],
  [
    'many items under one long key, with binder rules',
    200,
    () =>
      multipart(
        '/guarded/part',
        part(
          'guarded',
          `{"name":"a","any":{"${fill('K', '', BODY / 2)}":[${fill('1', ',', BODY / 2)}]}}`
        ) + END
      )
  ],
  [
    'many items at depth, with binder rules',
    200,
    () =>
      multipart(
        '/guarded/part',
        part('guarded', `{"name":"a","any":${'{"a":'.repeat(60)}[${fill('1')}]${'}'.repeat(60)}}`) +
          END
      )
  ],
  ['deep JSON in an undeclared field', 200, () => json('/json', `{"other":${deepList(BODY / 2)}}`)],
  ['deep JSON where text belongs', 400, () => json('/json', `{"name":${deepList(BODY / 2)}}`)],
  [
    'deep JSON where text belongs, sent back',
    400,
    () => json('/errors', `{"name":${deepList(BODY / 2)}}`)
  ],
  [
    'deep JSON in a required field',
    400,
    () => multipart('/guarded/part', part('guarded', `{"name":${deepList(BODY / 2)}}`) + END)
  ],
  [
    'deep JSON through a @Transform',
    400,
    () => json('/validated', `{"passed":${deepList(BODY / 2)}}`)
  ],
  ['a rule for each of many items', 400, () => json('/validated', `{"emails":[${fill('"a"')}]}`)],
  [
    '@ArrayUnique on many items',
    200,
    () => json('/validated', `{"ids":[${times(160_000, String, ',')}]}`)
  ],
  [
    'a quarter of a million issues of a schema',
    400,
    () => json('/schema/json', `{"numbers":[${fill('"x"')}]}`)
  ],
  ['a query of deep paths', 200, () => ({ path: `/query?${deepPaths('.999', HEAD)}` })],
  ['a header of quotes and commas', 200, () => header('/header', 'x-list', fill('"",', '', HEAD))],
  [
    'thousands of cookies',
    200,
    () =>
      header(
        '/cookies',
        'cookie',
        times(2000, (index) => `k${index}=%`, ';')
      )
  ],
  ['cookies without values', 200, () => header('/cookies', 'cookie', `${fill(';', '', HEAD)}a=1`)],
  [
    'Accept with thousands of types',
    200,
    () =>
      header(
        '/accept',
        'accept',
        times(1700, (index) => `text/${index.toString(36)}`, ',')
      )
  ],
  [
    'Accept with an unclosed quote',
    406,
    () => header('/accept', 'accept', `a/b;q="${fill(',', '', HEAD)}`)
  ],
  [
    'Accept with thousands of parameters',
    406,
    () => header('/accept', 'accept', `a/b;"${fill(';', '', HEAD)}`)
  ],
  [
    'Accept with a run of spaces',
    406,
    () => header('/accept', 'accept', `a/b${fill(' ', '', HEAD)}x`)
  ],
  [
    'Accept-Language with thousands of bad tags',
    200,
    () => header('/locale', 'accept-language', fill('x', ',', HEAD))
  ],
  [
    'If-None-Match with thousands of tags',
    200,
    () => header('/etag', 'if-none-match', fill('W/"', '', HEAD))
  ],
  [
    'Content-Type with thousands of parameters',
    200,
    () => ({
      ...json('/json', '{}'),
      headers: { 'content-type': `application/json${fill(';a="b"', '', HEAD)}` }
    })
  ],
  ['thousands of matrix variables', 200, () => ({ path: `/matrix/1${fill(';a=,', '', HEAD)}` })],
  ['a path of thousands of segments', 404, () => ({ path: fill('/a', '', HEAD) })],
  [
    'a near miss for six variables in a segment',
    404,
    () => ({ path: `/dashes/${fill('-', '', HEAD)}` })
  ],
  [
    'a near miss for seven wildcards in a segment',
    404,
    () => ({ path: `/stars/${fill('a', '', HEAD)}` })
  ],
  [
    'a near miss for wildcards beside question marks',
    404,
    () => ({ path: `/marks/${fill('a', '', HEAD)}` })
  ],
  [
    'a near miss for variables between expressions',
    404,
    () => ({ path: `/mixed/${fill('1-', '', HEAD)}` })
  ],
  [
    "a near miss for an interceptor's pattern",
    200,
    () => ({ path: `/stars/${fill('a', '', HEAD)}b` })
  ]
]
