import { RequestParam, route, t, type ValueType } from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'

// Far from UTC, so that a date read in the process's zone shows.
process.env.TZ = 'Pacific/Auckland'

enum Level {
  Low = 1,
  High = 2
}
const utc = (text: string) => new Date(`${text}Z`)
const MOMENT = utc('2024-01-15T10:30:00')

const cases: [string, ValueType, [string, unknown][], string[]][] = [
  [
    'String',
    String,
    [
      [' a ', ' a '],
      ['', '']
    ],
    []
  ],
  [
    'Number',
    Number,
    [
      [' 1.5 ', 1.5],
      ['-.5', -0.5],
      ['+1e3', 1000],
      ['1e30', 1e30],
      ['9007199254740991', 2 ** 53 - 1]
    ],
    ['NaN', 'Infinity', '1e999', '0x10', '1,5', '1_000', '12px', '9007199254740993', '٣']
  ],
  [
    't.integer',
    t.integer,
    [
      ['+7', 7],
      ['\u00a07', 7],
      ['7\t', 7],
      ['-0', 0],
      ['007', 7]
    ],
    ['1.0', '1e3', '9007199254740992']
  ],
  ['t.int32', t.int32, [['-2147483648', -(2 ** 31)]], ['2147483648', '4294967296']],
  ['t.int64', t.int64, [['9223372036854775807', 2n ** 63n - 1n]], ['9223372036854775808', '1n']],
  [
    'BigInt',
    BigInt,
    [[`-${'9'.repeat(1000)}`, 1n - 10n ** 1000n]],
    ['9'.repeat(1001), '0b1', '1.0']
  ],
  [
    'Boolean',
    Boolean,
    [
      ['TRUE', true],
      ['on', true],
      ['Yes', true],
      ['1', true],
      ['false', false],
      ['OFF', false],
      ['no', false],
      ['0', false]
    ],
    ['2', 'y', 'null']
  ],
  [
    'Date',
    Date,
    [
      ['2024-02-29', utc('2024-02-29T00:00')],
      ['0001-01-01', utc('0001-01-01T00:00')],
      ['2024-01-15T10:30', MOMENT],
      ['2024-01-15 10:30:00', MOMENT],
      ['2024-01-15T12:00:00+01:30', MOMENT],
      ['2024-01-15T08:30-0200', MOMENT],
      ['2024-01-15T10:30:00.123456Z', utc('2024-01-15T10:30:00.123')],
      ['Mon, 15 Jan 2024 10:30:00 GMT', MOMENT],
      ['Monday, 15-Jan-24 10:30:00 GMT', MOMENT],
      ['Fri Jan  5 10:30:00 2024', utc('2024-01-05T10:30')]
    ],
    [
      '2024-02-30',
      '1900-02-29',
      '2024-13-01',
      '2024-01-15T24:00',
      '2024-01-15T10:30+25:00',
      '2024',
      '1/2/2024',
      '1705314600000',
      'Mon, 15 Foo 2024 10:30:00 GMT'
    ]
  ],
  [
    't.date()',
    t.date(),
    [['2024-01-15', utc('2024-01-15T00:00')]],
    [
      '2024-01-15T10:30:00Z',
      '2024/01-15',
      '2024-01/15',
      '202:-01-15',
      '2024-0:-15',
      '2024-01-1/',
      '+024-01-15'
    ]
  ],
  [
    't.date with a pattern',
    t.date('dd.MM.yyyy'),
    [
      ['15.01.2024', utc('2024-01-15T00:00')],
      ['2024-01-15', utc('2024-01-15T00:00')]
    ],
    ['30.02.2024', '15x01x2024', '1.1.2024']
  ],
  [
    't.dateTime()',
    t.dateTime(),
    [
      ['2024-01-15T10:30:00Z', MOMENT],
      ['Mon, 15 Jan 2024 10:30:00 GMT', MOMENT]
    ],
    ['2024-01-15T10:30:00', '2024-01-15']
  ],
  [
    't.dateTime with a pattern',
    t.dateTime("yyyyMMdd 'at' HH''mm:ss.SSSXXX"),
    [["20240115 at 11'30:00.000+01:00", MOMENT]],
    ["20240115 at 11'30"]
  ],
  [
    'a list of strings as t.enum',
    t.enum(['red', 'green']),
    [
      [' red', 'red'],
      ['red\u2003', 'red']
    ],
    ['RED', '0', 'constructor']
  ],
  ['a numeric enum', t.enum(Level), [['2', 2]], ['High', '3', '02']],
  [
    't.uuid',
    t.uuid,
    [['123E4567-E89B-12D3-A456-426614174000', '123e4567-e89b-12d3-a456-426614174000']],
    ['123e4567e89b12d3a456426614174000']
  ],
  ['URL', URL, [['HTTPS://Example.com', 'https://example.com/']], ['/relative']],
  [
    'Intl.Locale',
    Intl.Locale,
    [
      ['en_us', 'en-US'],
      ['zh-hant', 'zh-Hant']
    ],
    ['e', 'en-', `en-x${'-a'.repeat(200)}`]
  ]
]

let received: unknown
const app = await buildApp(tap, {
  routes: cases.map(([, type], index) =>
    route.get(`/${index}`, [RequestParam('v', type)], (value) => {
      received = value
    })
  )
})
const send = (name: string, text: string) =>
  app.inject(`/${cases.findIndex(([own]) => own === name)}?v=${encodeURIComponent(text)}`)

for (const [name, type, accepted, refused] of cases) {
  tap.test(name, async (test) => {
    for (const [text, expected] of accepted) {
      received = undefined
      await send(name, text)
      const isTextual =
        (type === URL && received instanceof URL) ||
        (type === Intl.Locale && received instanceof Intl.Locale)
      test.strictSame(isTextual ? String(received) : received, expected, text.slice(0, 40))
    }
    for (const text of refused) {
      test.match(
        (await send(name, text)).json(),
        { statusCode: 400, code: 'FST_MVC_TYPE_MISMATCH' },
        text.slice(0, 40)
      )
    }
  })
}

tap.test('an error says what would be right', async (test) => {
  test.match((await send('Number', '9007199254740993')).body, /needs a bigint/)
  test.match((await send('a numeric enum', '3')).body, /one of 1, 2/)
  test.match((await send('t.dateTime()', '2024-01-15T10:30:00 01:00')).body, /write \+ as %2B/)
})
