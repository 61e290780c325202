import { IsInt, Min } from 'class-validator'
import {
  Field,
  MultipartFile,
  PostMapping,
  RequestBody,
  RequestParam,
  RequestPart,
  RestController,
  t,
  type MvcOptions
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp, listen } from '../support/app.js'
import {
  CLOSING,
  describe,
  field,
  file,
  head,
  join,
  multipart,
  MULTIPART,
  part,
  post,
  trickle
} from './uploads.js'

class Pet {
  @Field() name!: string
  @IsInt() @Min(0) age = 0
}

class Page {
  @Field() caption!: string
  @Field() scan!: MultipartFile
}

class Album {
  @Field() title!: string
  @Field({ required: false }) cover?: MultipartFile
  @Field([MultipartFile]) photos: MultipartFile[] = []
  @Field([Page]) pages: Page[] = []
  @Field(t.map(MultipartFile)) extras = new Map<string, MultipartFile>()
}

const describeAll = (uploads: Iterable<MultipartFile>) => Promise.all([...uploads].map(describe))

@RestController()
class UploadController {
  @PostMapping('/one')
  async one(@RequestPart() photo: MultipartFile) {
    return { ...photo, text: await photo.text() }
  }

  @PostMapping('/bare')
  async bare(photo?: MultipartFile) {
    return { photo: photo && (await describe(photo)) }
  }

  @PostMapping('/list')
  list(@RequestPart([MultipartFile]) photos: MultipartFile[]) {
    return describeAll(photos)
  }

  @PostMapping('/all')
  async all(
    @RequestParam(t.map([String])) fields: Map<string, string[]>,
    @RequestParam(t.map([MultipartFile])) files: Map<string, MultipartFile[]>
  ) {
    const uploads = [...files.values()]
      .flat()
      .map(async (upload) => [
        upload.fieldName,
        upload.filename,
        (await upload.buffer()).toString('latin1')
      ])
    return { fields, files: await Promise.all(uploads) }
  }

  @PostMapping('/album')
  async album({ title, cover, photos, pages, extras }: Album) {
    const files = await describeAll([
      ...(cover ? [cover] : []),
      ...photos,
      ...pages.map(({ scan }) => scan),
      ...extras.values()
    ])
    return { title, captions: pages.map(({ caption }) => caption), keys: [...extras.keys()], files }
  }

  @PostMapping('/pet')
  async pet(
    @RequestPart() pet: Pet,
    @RequestPart() photo: MultipartFile,
    @RequestParam() count: number
  ) {
    return { isPet: pet instanceof Pet, pet, photo: await describe(photo), count }
  }

  @PostMapping('/raw')
  raw(@RequestBody() body: Buffer) {
    return body
  }
}

const start = (test: Test, options: MvcOptions = {}, bodyLimit?: number) =>
  buildApp(test, { controllers: [UploadController], ...options }, { server: { bodyLimit } })

tap.test('a file is a parameter, with or without an annotation', async (test) => {
  const app = await start(test)
  const body = multipart(
    part('name="photo"; filename="rex.txt"', 'wuff', 'Content-Type: text/x-dog')
  )
  test.strictSame((await post(app, '/one', body)).json(), {
    fieldName: 'photo',
    filename: 'rex.txt',
    contentType: 'text/x-dog',
    size: 4,
    text: 'wuff'
  })
  test.strictSame((await post(app, '/bare', body)).json(), { photo: 'photo/rex.txt: wuff' })
  test.strictSame(
    (await post(app, '/bare', multipart(file('photo', '', 'empty.txt')))).json(),
    { photo: 'photo/empty.txt: ' },
    'an empty file is a file'
  )
  test.strictSame(
    (await post(app, '/bare', multipart(file('photo', '', '')))).json(),
    {},
    'an input left empty is none'
  )
  test.strictSame(
    (await post(app, '/bare', multipart(file('photo', 'x', '')))).json(),
    { photo: 'photo/: x' },
    'content without a name is kept'
  )
})

tap.test('files fill a list, also when there is one', async (test) => {
  const app = await start(test)
  test.strictSame((await post(app, '/list', multipart(file('photos', '1')))).json(), [
    'photos/a.bin: 1'
  ])
  test.strictSame(
    (
      await post(app, '/list', multipart(file('photos', '1'), field('x', ''), file('photos', '2')))
    ).json(),
    ['photos/a.bin: 1', 'photos/a.bin: 2']
  )
  test.strictSame(
    (await post(app, '/list', multipart(file('photos[1]', '2'), file('photos[0]', '1')))).json(),
    ['photos[0]/a.bin: 1', 'photos[1]/a.bin: 2']
  )
})

tap.test('files sit in a form object, at any depth', async (test) => {
  const body = multipart(
    file('pages[0].scan', 's'),
    file('photos', '1'),
    file('cover', 'c'),
    file('extras[back]', 'b'),
    file('photos', '2'),
    field('pages[0].caption', 'First'),
    field('title', 'Trip')
  )
  test.strictSame((await post(await start(test), '/album', body)).json(), {
    title: 'Trip',
    captions: ['First'],
    keys: ['back'],
    files: [
      'cover/a.bin: c',
      'photos/a.bin: 1',
      'photos/a.bin: 2',
      'pages[0].scan/a.bin: s',
      'extras[back]/a.bin: b'
    ]
  })
})

tap.test('a JSON part, a file and a field come in any order', async (test) => {
  const app = await start(test)
  const parts = [
    field('pet', '{"name":"Rex","age":3}', 'Content-Type: application/json'),
    file('photo', 'p'),
    field('count', '2')
  ]
  for (const order of ['012', '021', '102', '120', '201', '210']) {
    const response = await post(
      app,
      '/pet',
      multipart(...[...order].map((index) => parts[Number(index)]))
    )
    test.strictSame(
      response.json(),
      { isPet: true, pet: { name: 'Rex', age: 3 }, photo: 'photo/a.bin: p', count: 2 },
      order
    )
  }
  const invalid = await post(
    app,
    '/pet',
    multipart(field('pet', '{"name":"Rex","age":-1}'), parts[1], parts[2])
  )
  test.match(invalid.json(), { statusCode: 400, message: /"pet.age"/ })
})

tap.test("names arrive as fetch's FormData had them", async (test) => {
  const origin = await listen(await start(test))
  for (const name of [
    'résumé 日本語 🐱.txt',
    'say "hi".txt',
    "a;b=c, d'e.txt",
    '100% a%20b+c.txt',
    'two\r\nlines.txt',
    ' padded '
  ]) {
    const body = new FormData()
    body.append(name, new Blob(['x']), name)
    body.append(`${name}\\`, name)
    const response = await fetch(`${origin}/all`, { method: 'POST', body })
    test.strictSame(
      await response.json(),
      { fields: { [`${name}\\`]: [name] }, files: [[name, name.replace('\r\n', ''), 'x']] },
      JSON.stringify(name)
    )
  }
  const empty = await fetch(`${origin}/all`, { method: 'POST', body: new FormData() })
  test.strictSame(await empty.json(), { fields: {}, files: [] })
})

tap.test('file names as other clients write them', async (test) => {
  const app = await start(test)
  const names: [string | Buffer, string][] = [
    ['filename="say \\"hi\\".txt"', 'say "hi".txt'],
    ['filename=plain.txt', 'plain.txt'],
    ["filename*=UTF-8''%E2%82%AC.txt", '€.txt'],
    [Buffer.from('filename="é.txt"; filename*=utf-8\'\'%C3%A9.txt', 'latin1'), 'é.txt'],
    ['filename="C:\\Users\\ann\\rex.jpg"', 'rex.jpg'],
    ['filename="../../rex.jpg"', 'rex.jpg'],
    ['filename=".."', '']
  ]
  for (const [written, expected] of names) {
    test.equal(
      (await post(app, '/one', multipart(part(join('name=photo; ', written), 'x')))).json()
        .filename,
      expected,
      String(written)
    )
  }
})

tap.test(
  'a legacy charset is that of the part, of the request, or of the _charset_ field',
  async (test) => {
    const app = await start(test)
    const cafe = Buffer.from([0x63, 0x61, 0x66, 0xe9, 0x80])
    const parts = [field('a', cafe), part(join('name="f"; filename="', cafe, '"'), 'x')]
    const own = await post(
      app,
      '/all',
      multipart(field('a', cafe, 'Content-Type: text/plain; charset=windows-1252'))
    )
    test.strictSame(own.json().fields, { a: ['café€'] })
    const declared = await post(app, '/all', multipart(...parts), {
      'content-type': `${MULTIPART['content-type']}; charset=windows-1252`
    })
    test.strictSame(declared.json(), { fields: { a: ['café€'] }, files: [['f', 'café€', 'x']] })
    const stated = await post(app, '/all', multipart(...parts, field('_charset_', 'windows-1252')))
    test.strictSame(stated.json(), {
      fields: { a: ['café€'], _charset_: ['windows-1252'] },
      files: [['f', 'café€', 'x']]
    })

    test.match((await post(app, '/all', multipart(parts[0]))).json(), {
      statusCode: 400,
      message: /field "a" is not valid UTF-8/
    })
    test.match((await post(app, '/all', multipart(parts[1]))).json(), {
      statusCode: 400,
      message: /filename of a multipart part is not valid UTF-8/
    })
    const binary = await post(app, '/all', multipart(field('a', cafe, 'Content-Type: image/png')))
    test.strictSame(binary.json().fields, {}, 'a binary part is no parameter')
  }
)

tap.test('bytes are intact wherever the body is cut', async (test) => {
  const app = await start(test)
  const content = '\r\n--BOUNDAR\r\n--BOUN\r\r\n-\r\n\r\n\x00\xff--BOUNDARY\r\n--BOUNDARX-\r'
  const body = join(
    'preamble\r\n',
    multipart(
      file('f', Buffer.from(content, 'latin1'), 'é.bin'),
      field('e', ''),
      field('a', '-日\r\n')
    ),
    'epilogue\r\n--BOUNDARY\r\n--BOUNDARY\r\n'
  )
  const expected = JSON.stringify({
    fields: { e: [''], a: ['-日\r\n'] },
    files: [['f', 'é.bin', content]]
  })
  const inTwo = Array.from({ length: body.length - 1 }, (_, index) => [
    body.subarray(0, index + 1),
    body.subarray(index + 1)
  ])
  const evenly = [1, 2, 3, 5, 7, 11, 13, body.length].map((size) =>
    Array.from({ length: Math.ceil(body.length / size) }, (_, index) =>
      body.subarray(index * size, (index + 1) * size)
    )
  )
  const answers = new Set<string>()
  for (const chunks of [...inTwo, ...evenly]) {
    answers.add((await post(app, '/all', trickle(chunks))).body)
  }
  test.strictSame([...answers], [expected])
})

tap.test('a malformed body is refused with its cause', async (test) => {
  const app = await start(test)
  const cases: [Buffer, number, RegExp][] = [
    [file('f', 'x'), 400, /ends before its closing boundary/],
    [join('no boundary at all'), 400, /ends before its closing boundary/],
    [
      join(multipart(file('f', 'x')).toString().replaceAll('\r', '')),
      400,
      /ends before its closing boundary/
    ],
    [multipart(part('filename="a"', 'x')), 400, /part without a name/],
    [
      join('--BOUNDARY\r\nContent-Disposition: form-data; name="a"\r\n', CLOSING),
      400,
      /headers do not end/
    ],
    [
      join('--BOUNDARY\r\nContent-Disposition: form-data; name="a"\r\n', multipart(field('b', ''))),
      400,
      /headers do not end/
    ],
    [join('x'.repeat(300_000), '\r\n', multipart(field('a', ''))), 400, /too much outside/],
    [
      multipart(field('a', 'eA==', 'Content-Transfer-Encoding: base64')),
      415,
      /Content-Transfer-Encoding "base64"/
    ]
  ]
  for (const [body, statusCode, message] of cases) {
    test.match((await post(app, '/all', body)).json(), { statusCode, message })
  }
  for (const type of [
    'multipart/form-data',
    `multipart/form-data; boundary=${'b'.repeat(201)}`,
    `multipart/form-data; boundary="${'é'.repeat(150)}"`
  ]) {
    test.match((await post(app, '/all', CLOSING, { 'content-type': type })).json(), {
      statusCode: 400,
      message: /needs a boundary/
    })
  }
  test.strictSame((await post(app, '/bare', trickle([]))).json(), {}, 'an empty body has no parts')
})

tap.test('each limit is exact, and names its option', async (test) => {
  const app = await start(test, { limits: { files: 2, fileSize: 200, parameters: 3 } }, 100)
  const full = [
    file('f', 'x'.repeat(200)),
    file('f', 'x'.repeat(200)),
    field('a', 'x'.repeat(50)),
    field('b', 'x'.repeat(50))
  ]
  test.equal(
    (await post(app, '/all?q=1', multipart(...full))).statusCode,
    200,
    'files do not count towards bodyLimit'
  )
  const cases: [string, Buffer, number, RegExp][] = [
    ['/all', multipart(...full, file('f', '')), 413, /limits\.files/],
    ['/all', multipart(...full, file('f', 'x', '')), 413, /limits\.files/],
    ['/all', join(head('name="f"; filename="a"'), 'x'.repeat(201)), 413, /limits\.fileSize/],
    ['/all', multipart(...full, field('c', 'x')), 413, /bodyLimit/],
    ['/all?q=1&r=2', multipart(...full), 400, /limits\.parameters/]
  ]
  for (const [url, body, statusCode, message] of cases) {
    test.match((await post(app, url, body)).json(), { statusCode, message, code: 'FST_MVC_LIMIT' })
  }
})

tap.test('a handler that takes the raw body gets multipart whole', async (test) => {
  const body = multipart(file('f', 'x'))
  test.strictSame((await post(await start(test), '/raw', body)).rawPayload, body)
})
