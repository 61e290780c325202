import { Validator } from '@seriousme/openapi-schema-validator'
import tap from 'tap'
import { listen } from '../support/app.js'
import { openClinic } from './support.js'

const NEW_OWNER = {
  name: 'Test Owner',
  email: 'test@example.com',
  pets: [{ name: 'Rex', species: 'dog', birthDate: '2020-05-17' }]
}

const names = (owners: { name: string }[]) => owners.map(({ name }) => name)

tap.test('/user takes two parameters and the map of all of them', async (t) => {
  const app = await openClinic(t)
  t.equal((await app.inject('/user?id=1&userName=ann')).body, '{"id":"1","userName":"ann"}')
  t.strictSame((await app.inject('/user?id=1&userName=ann&extra=x')).json(), {
    id: '1',
    userName: 'ann',
    extra: 'x'
  })
  t.match((await app.inject('/user?id=1')).json(), { statusCode: 400, message: /userName/ })
})

tap.test('the plain route is untouched by the interceptor', async (t) => {
  const response = await (await openClinic(t)).inject('/health')
  t.strictSame(response.json(), { status: 'ok' })
  t.equal(response.headers['content-security-policy'], undefined)
})

tap.test('the list is searched and paged', async (t) => {
  const app = await openClinic(t)
  const middle = await app.inject('/api/owners?q=SAMPLETON&size=3&page=2')
  t.strictSame(names(middle.json()), ['Sample Owner 12', 'Sample Owner 15', 'Sample Owner 18'])
  t.equal(middle.headers['x-total-count'], '8')
  t.equal(
    middle.headers.link,
    '</api/owners?q=SAMPLETON&size=3&page=1>; rel="prev", </api/owners?q=SAMPLETON&size=3&page=3>; rel="next"'
  )
  t.equal((await app.inject('/api/owners?size=100')).headers.link, undefined)

  await app.inject({
    method: 'POST',
    url: '/api/owners',
    payload: { ...NEW_OWNER, pets: [{ name: 'Éclair', species: 'cat' }] }
  })
  t.strictSame(names((await app.inject({ url: '/api/owners', query: { q: 'éCLAIR' } })).json()), [
    'Test Owner'
  ])
  for (const q of ['%', '_', "' OR 1=1 --"]) {
    t.strictSame(
      (await app.inject({ url: '/api/owners', query: { q } })).json(),
      [],
      `${q} is only text`
    )
  }
})

tap.test('an owner is created, read, replaced and deleted', async (t) => {
  const app = await openClinic(t)
  const created = await app.inject({
    method: 'POST',
    url: '/api/owners',
    payload: { ...NEW_OWNER, name: ' Test Owner ', id: 1, admin: true }
  })
  const rex = { id: 37, name: 'Rex', species: 'dog', birthDate: '2020-05-17', hasPhoto: false }
  const owner = {
    id: 25,
    name: 'Test Owner',
    email: 'test@example.com',
    city: '',
    reminders: true,
    pets: [rex]
  }
  const url = '/api/owners/25'
  t.equal(created.statusCode, 201)
  t.equal(created.headers.location, url)
  t.strictSame(created.json(), owner)
  t.strictSame((await app.inject(url)).json(), owner)
  t.strictSame(
    (await app.inject({ method: 'PUT', url, payload: owner })).json(),
    owner,
    'what is read can be sent back'
  )

  const pets = [
    { ...rex, birthDate: null },
    { name: 'Tom', species: 'cat' }
  ]
  const replaced = await app.inject({
    method: 'PUT',
    url,
    payload: { ...owner, reminders: false, pets }
  })
  t.strictSame(replaced.json(), {
    ...owner,
    reminders: false,
    pets: [pets[0], { id: 38, ...pets[1], birthDate: null, hasPhoto: false }]
  })
  t.strictSame(
    (await app.inject({ method: 'PUT', url, payload: { ...owner, pets: [] } })).json().pets,
    []
  )

  t.equal((await app.inject({ method: 'DELETE', url })).statusCode, 204)
  t.equal((await app.inject(url)).statusCode, 404)
})

tap.test('errors are problem details', async (t) => {
  const app = await openClinic(t)
  const post = (payload: object) => app.inject({ method: 'POST', url: '/api/owners', payload })
  const invalid = await post({
    name: ' ',
    email: 'nobody',
    city: 'a\0b',
    pets: [{ species: 'dragon', birthDate: '2999-01-01' }]
  })
  t.equal(invalid.statusCode, 400)
  t.match(invalid.headers['content-type'], /^application\/problem\+json/)
  t.strictSame(
    invalid
      .json()
      .errors.map(({ field, code }: Record<string, string>) => `${field} ${code}`)
      .sort(),
    [
      'city oneLine',
      'email isEmail',
      'name isNotEmpty',
      'pets[0].birthDate maxDate',
      'pets[0].name required',
      'pets[0].species typeMismatch'
    ]
  )
  t.match((await post({ ...NEW_OWNER, pets: Array(11).fill(NEW_OWNER.pets[0]) })).json(), {
    status: 400,
    errors: [{ field: 'pets' }]
  })
  t.match((await post({ ...NEW_OWNER, email: '\ud800@example.com' })).json(), {
    status: 400,
    errors: [{ field: 'email' }]
  })
  t.match((await post({ ...NEW_OWNER, email: 'SAMPLE01@example.com' })).json(), {
    status: 409,
    detail: 'email belongs to another owner'
  })
  t.match((await app.inject('/api/owners?size=101')).json(), {
    status: 400,
    errors: [{ field: 'size', code: 'max' }]
  })
  for (const id of ['99', 'abc', '1e0', '9'.repeat(30)]) {
    t.match((await app.inject(`/api/owners/${id}`)).json(), {
      status: 404,
      detail: 'There is no such owner.'
    })
  }
  t.equal((await app.inject({ method: 'PATCH', url: '/api/owners/1' })).statusCode, 405)
})

tap.test('constraint types bound what is sent, after it has been trimmed', async (t) => {
  const app = await openClinic(t)
  const post = (changes: object) =>
    app.inject({ method: 'POST', url: '/api/owners', payload: { ...NEW_OWNER, ...changes } })
  const pet = (changes: object) => ({ pets: [{ ...NEW_OWNER.pets[0], ...changes }] })
  const refusals = [
    [await post({ name: 'n'.repeat(81) }), 'name', 'maxLength'],
    [await post({ city: 'c'.repeat(81) }), 'city', 'maxLength'],
    [await post(pet({ name: 'p'.repeat(41) })), 'pets[0].name', 'maxLength'],
    [await post(pet({ id: 1.5 })), 'pets[0].id', 'typeMismatch'],
    [await app.inject(`/api/owners?q=${'q'.repeat(81)}`), 'q', 'maxLength'],
    [await app.inject('/api/owners?page=0'), 'page', 'min'],
    [await app.inject('/api/owners?page=1000001'), 'page', 'max'],
    [await app.inject('/api/owners?size=2.5'), 'size', 'typeMismatch']
  ] as const
  for (const [response, field, code] of refusals) {
    t.has(response.json(), { status: 400, errors: [{ field, code }] }, `${field} ${code}`)
  }
  t.equal((await post({ name: ` ${'n'.repeat(80)} ` })).json().name, 'n'.repeat(80))
})

tap.test("a change that names another owner's pet changes nothing", async (t) => {
  const app = await openClinic(t)
  const before = (await app.inject('/api/owners')).json()
  const [first, second] = before
  const response = await app.inject({
    method: 'PUT',
    url: '/api/owners/1',
    payload: { ...first, name: 'Renamed', pets: second.pets }
  })
  t.match(response.json(), { status: 409, detail: /^pets\[0]\.id/ })
  t.strictSame((await app.inject('/api/owners')).json(), before)
})

tap.test('ETags save a download and prevent a lost update', async (t) => {
  const app = await openClinic(t)
  const url = '/api/owners/1'
  const first = await app.inject(url)
  const { etag } = first.headers
  const put = (city: string) =>
    app.inject({
      method: 'PUT',
      url,
      headers: { 'if-match': etag },
      payload: { ...first.json<object>(), city }
    })
  t.equal((await app.inject({ url, headers: { 'if-none-match': etag } })).statusCode, 304)

  const updated = await put('First Edit')
  t.equal(updated.statusCode, 200)
  t.equal((await put('Second Edit')).statusCode, 412)
  t.equal(
    (await app.inject({ method: 'DELETE', url, headers: { 'if-match': etag } })).statusCode,
    412
  )

  const latest = await app.inject({ url, headers: { 'if-none-match': etag } })
  t.equal(latest.json().city, 'First Edit')
  t.equal(latest.headers.etag, updated.headers.etag)
})

tap.test('Accept chooses CSV, whose cells stay text', async (t) => {
  const app = await openClinic(t)
  const csv = (url: string) => app.inject({ url, headers: { accept: 'text/csv' } })
  const header = 'id,name,email,city,reminders,pets\r\n'
  const pets = [
    { name: '@Rex', species: 'dog' },
    { name: 'Tom', species: 'cat' }
  ]
  await app.inject({
    method: 'POST',
    url: '/api/owners',
    payload: { name: '=1+"2",3', email: '+tag@example.com', city: '-Formula', pets }
  })

  const response = await csv('/api/owners?q=formula')
  t.equal(
    response.body,
    `${header}25,"'=1+""2"",3","'+tag@example.com","'-Formula",true,"'@Rex, Tom"\r\n`
  )
  t.equal(response.headers['content-type'], 'text/csv; charset=utf-8')
  t.match(response.headers.vary, /accept/i)
  t.equal((await csv('/api/owners?q=nobody')).body, header)
  t.equal((await csv('/api/owners/1')).statusCode, 406)
  t.match((await csv('/api/owners?page=0')).json(), { status: 400 })
})

tap.test('changes are streamed as they happen, until the app closes', async (t) => {
  const app = await openClinic(t)
  const response = await fetch(`${await listen(app)}/api/events`)
  t.match(response.headers.get('content-type'), /^text\/event-stream/)
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
  async function nextEvent() {
    let text = ''
    while (!text.endsWith('\n\n')) text += (await reader.read()).value ?? 'the stream ended\n\n'
    return text
  }

  await app.inject({ method: 'POST', url: '/api/owners', payload: NEW_OWNER })
  t.equal(await nextEvent(), 'event: created\ndata: {"ownerId":25}\n\n')
  await app.inject({ method: 'PUT', url: '/api/owners/1', payload: NEW_OWNER })
  await app.inject({ method: 'PUT', url: '/api/owners/25', payload: NEW_OWNER })
  t.equal(
    await nextEvent(),
    'event: updated\ndata: {"ownerId":25}\n\n',
    'the refused change is not announced'
  )
  await app.inject({ method: 'DELETE', url: '/api/owners/2' })
  t.equal(await nextEvent(), 'event: deleted\ndata: {"ownerId":2}\n\n')
  await app.close()
  t.equal((await reader.read()).done, true)
})

tap.test('the OpenAPI document describes the API, and leaves the pages out', async (t) => {
  const app = await openClinic(t)
  t.match((await app.inject('/docs')).body, 'swagger-ui')
  const document = (await app.inject('/docs/json')).json()
  t.strictSame(await new Validator().validate(document), { valid: true })
  t.strictSame(Object.keys(document.paths).sort(), [
    '/api/events',
    '/api/owners',
    '/api/owners/{owner}',
    '/user'
  ])
  const { get, post } = document.paths['/api/owners']
  t.has(get.parameters, [
    { name: 'q' },
    { name: 'page' },
    { name: 'size', schema: { maximum: 100, default: 10 } }
  ])
  t.strictSame(Object.keys(get.responses[200].content), ['application/json', 'text/csv'])
  t.equal(
    post.requestBody.content['application/json'].schema.$ref,
    '#/components/schemas/OwnerForm'
  )
  t.equal(post.responses[201].content['application/json'].schema.$ref, '#/components/schemas/Owner')
  t.strictSame(document.components.schemas.OwnerForm.required, ['name', 'email'])
  t.equal(get.summary, 'Lists one page of owners, as JSON or CSV.')
  t.strictSame(Object.keys(post.responses), ['201', '400'])
  t.has(document.components.schemas.Pet.properties, {
    id: { type: 'integer' },
    species: { enum: ['bird', 'cat', 'dog', 'rabbit', 'other'] }
  })
})
