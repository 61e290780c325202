import type { FastifyInstance, LightMyRequestResponse } from 'fastify'
import tap from 'tap'
import { openClinic, photoForm, png } from './support.js'

const VALID = {
  name: 'Test Owner',
  email: 'test@example.com',
  _reminders: 'on',
  'pets[0].name': 'Rex',
  'pets[0].species': 'dog',
  'pets[0].birthDate': ''
}
const PHOTO = '/owners/1/pets/1/photo'

function submit(app: FastifyInstance, url: string, fields: Record<string, string>, headers = {}) {
  return app.inject({
    method: 'POST',
    url,
    payload: String(new URLSearchParams(fields)),
    headers: { ...headers, 'content-type': 'application/x-www-form-urlencoded' }
  })
}

function follow(app: FastifyInstance, { headers, cookies }: LightMyRequestResponse) {
  return app.inject({
    url: String(headers.location),
    cookies: Object.fromEntries(cookies.map(({ name, value }) => [name, value]))
  })
}

const pairs = (html: string, pattern: RegExp) =>
  Object.fromEntries([...html.matchAll(pattern)].map(([, name, value]) => [name, value]))
const inputsOf = ({ body }: LightMyRequestResponse) =>
  pairs(body, /<input [^>]*name="([^"]+)" value="([^"]*)"/g)
const errorsOf = ({ body }: LightMyRequestResponse) => pairs(body, /id="([^"]+)-error">([^<]+)</g)

tap.test('the home page is forwarded to the search, with its parameters', async (t) => {
  const app = await openClinic(t)
  const home = await app.inject('/?q=sample&page=2')
  t.equal(home.statusCode, 200)
  t.equal(home.body, (await app.inject('/owners?q=sample&page=2')).body)
  t.match(home.body, '24 found · page 2 of 3')
  t.match(home.body, 'Sample Owner 11')
  t.notMatch(home.body, 'Sample Owner 10')
  t.strictSame(pairs(home.body, /rel="(prev|next)" href="([^"]+)"/g), {
    prev: '/owners?q=sample&amp;page=1',
    next: '/owners?q=sample&amp;page=3'
  })
  t.match(
    (await app.inject('/owners?page=9')).body,
    /not that many pages[^]*href="\/owners\?page=3"/
  )
  t.match((await app.inject('/owners?q=nobody')).body, 'No owner was found.')
  t.equal((await app.inject('/clinic.css')).headers['content-type'], 'text/css; charset=utf-8')
})

tap.test('a form opens with the stored owner, or with the defaults', async (t) => {
  const app = await openClinic(t)
  const edit = await app.inject('/owners/1/edit')
  t.has(inputsOf(edit), {
    name: 'Sample Owner 01',
    'pets[1].id': '2',
    'pets[1].name': 'Waffle',
    'pets[1].birthDate': '2017-02-01'
  })
  t.match(edit.body, '<option selected>dog</option>')
  t.match(edit.body, ' checked')
  t.notMatch((await app.inject('/owners/4/edit')).body, ' checked')

  const blank = await app.inject('/owners/new')
  t.has(inputsOf(blank), { name: '', 'pets[0].name': '', 'pets[0].birthDate': '' })
  t.match(blank.body, ' checked')
  t.strictSame(errorsOf(blank), {})
})

tap.test('an invalid form comes back as it was typed, with errors beside the fields', async (t) => {
  const app = await openClinic(t)
  const typed = {
    name: '',
    email: 'nobody',
    city: 'Sampleton',
    'pets[0].name': 'Rex',
    'pets[0].birthDate': '2020-02-30',
    'pets[1].name': '',
    'pets[1].birthDate': '2999-01-01'
  }
  const page = await submit(app, '/owners/new', {
    ...typed,
    _reminders: 'on',
    'pets[0].species': 'dog',
    'pets[1].species': ''
  })
  t.equal(page.statusCode, 422)
  t.strictSame(inputsOf(page), { ...typed, _reminders: 'on' })
  t.match(page.body, '<option selected>dog</option>')
  t.notMatch(page.body, ' checked')
  const { 'pets[0].birthDate': impossibleDay, ...others } = errorsOf(page)
  t.match(impossibleDay, '2020-02-30')
  t.strictSame(others, {
    name: 'must not be empty',
    email: 'must be an email address',
    'pets[1].name': 'must not be empty',
    'pets[1].species': 'must not be empty',
    'pets[1].birthDate': 'must not be in the future'
  })

  const taken = await submit(app, '/owners/new', { ...VALID, email: 'sample01@example.com' })
  t.equal(taken.statusCode, 409)
  t.strictSame(errorsOf(taken), { email: 'belongs to another owner' })
  t.equal((await app.inject('/api/owners')).headers['x-total-count'], '24')
})

tap.test('a saved form redirects, with a message that shows once', async (t) => {
  const app = await openClinic(t)
  const saved = await submit(app, '/owners/new', VALID)
  t.equal(saved.statusCode, 302)
  t.equal(saved.headers.location, '/owners/25')
  t.match((await follow(app, saved)).body, 'Saved Test Owner.')
  t.notMatch((await follow(app, saved)).body, 'Saved')
  t.has((await app.inject('/api/owners/25')).json(), {
    reminders: false,
    pets: [{ name: 'Rex', birthDate: null }]
  })
})

tap.test('rows of pets are added and removed without saving or complaining', async (t) => {
  const app = await openClinic(t)
  const added = await submit(app, '/owners/new', { ...VALID, name: '', addPet: 'on' })
  t.has(inputsOf(added), { 'pets[0].name': 'Rex', 'pets[1].name': '' })
  t.strictSame(errorsOf(added), {})

  const removed = inputsOf(
    await submit(app, '/owners/new', {
      ...VALID,
      'pets[1].name': 'Tom',
      'pets[1].birthDate': 'soon',
      removePet: '0'
    })
  )
  t.has(removed, { 'pets[0].name': 'Tom', 'pets[0].birthDate': 'soon' })
  t.equal(removed['pets[1].name'], undefined)
  t.equal((await app.inject('/api/owners/25')).statusCode, 404)
})

tap.test(
  'an edit keeps the pets that it lists, and warns before it overwrites a newer one',
  async (t) => {
    const app = await openClinic(t)
    const url = '/owners/1/edit'
    const shown = inputsOf(await app.inject(url))
    const opened = { ...shown, 'pets[0].species': 'cat', 'pets[1].species': 'dog', reminders: 'on' }
    const before = (await app.inject('/api/owners/1')).json()
    t.equal((await submit(app, url, { ...opened, city: 'First Edit' })).statusCode, 302)
    t.strictSame((await app.inject('/api/owners/1')).json(), { ...before, city: 'First Edit' })

    t.equal(
      inputsOf(await submit(app, url, { ...opened, addPet: 'on' })).revision,
      shown.revision,
      'adding a row does not hide the newer edit'
    )
    const stale = await submit(app, url, { ...opened, city: 'Second Edit' })
    t.match(stale.body, 'Someone has changed this owner')
    t.equal((await app.inject('/api/owners/1')).json().city, 'First Edit')
    await submit(app, url, { ...opened, ...inputsOf(stale) })
    t.equal((await app.inject('/api/owners/1')).json().city, 'Second Edit')
  }
)

tap.test('whatever a visitor typed is escaped on every page', async (t) => {
  const app = await openClinic(t)
  const typed = '"\'><marquee>&'
  const form = { ...VALID, name: typed, city: typed, 'pets[0].name': typed }
  const pages = {
    flash: await follow(app, await submit(app, '/owners/new', form)),
    upload: await follow(
      app,
      await app.inject({
        method: 'POST',
        url: '/owners/25/pets/37/photo',
        payload: photoForm(png(), typed)
      })
    ),
    edit: await app.inject('/owners/25/edit'),
    search: await app.inject({ url: '/owners', query: { q: typed, page: '1' } }),
    errors: await submit(app, '/owners/25/edit', {
      ...form,
      email: typed,
      revision: typed,
      reminders: typed,
      'pets[0].id': typed,
      'pets[0].birthDate': typed
    }),
    added: await submit(app, '/owners/25/edit', { ...form, revision: typed, addPet: 'on' }),
    refusal: await app.inject({ url: '/owners', query: { page: typed } })
  }
  for (const [name, { body, headers }] of Object.entries(pages)) {
    t.match(body, '&quot;&#39;&gt;&lt;marquee&gt;&amp;', name)
    t.notMatch(body, '<marquee', name)
    t.match(headers['content-security-policy'], "script-src 'none'", name)
  }
})

tap.test('a photo is served as what its bytes are, whatever it was called', async (t) => {
  const app = await openClinic(t)
  const uploaded = await app.inject({
    method: 'POST',
    url: PHOTO,
    payload: photoForm(png(), '../page.html', 'text/html')
  })
  t.match(
    (await follow(app, uploaded)).body,
    /Saved the photo of Pepper[^]*<img class="photo" src="\/owners\/1\/pets\/1\/photo"/
  )

  const photo = await app.inject(PHOTO)
  t.strictSame(photo.rawPayload, png())
  t.has(photo.headers, {
    'content-type': 'image/png',
    'x-content-type-options': 'nosniff',
    'content-security-policy': "default-src 'none'; sandbox"
  })
  t.equal(
    (await app.inject({ url: PHOTO, headers: { 'if-none-match': photo.headers.etag } })).statusCode,
    304
  )

  for (const [start, type] of [
    ['\xff\xd8\xff\xe0', 'image/jpeg'],
    ['GIF89a', 'image/gif'],
    ['RIFF\0\0\0\0WEBP', 'image/webp']
  ]) {
    await app.inject({
      method: 'POST',
      url: PHOTO,
      payload: photoForm(Buffer.from(start, 'latin1'))
    })
    t.equal((await app.inject(PHOTO)).headers['content-type'], type)
  }
})

tap.test(
  "an upload that is no photo, too large or for another owner's pet is refused",
  async (t) => {
    const app = await openClinic(t)
    const upload = (payload: FormData, url = PHOTO) => app.inject({ method: 'POST', url, payload })
    const padded = (size: number) => photoForm(Buffer.concat([png()], size))
    for (const form of [
      photoForm('<svg xmlns="http://www.w3.org/2000/svg"/>'),
      photoForm(''),
      photoForm('', '', 'application/octet-stream')
    ]) {
      t.match((await follow(app, await upload(form))).body, 'Nothing was saved.')
    }
    t.match(await upload(padded(2 * 2 ** 20 + 1)), { statusCode: 413, body: /up to 2 MiB/ })
    t.equal((await upload(photoForm(png()), '/owners/2/pets/1/photo')).statusCode, 404)
    t.match(await app.inject(PHOTO), { statusCode: 404, body: /no photo/ })

    await upload(padded(2 * 2 ** 20))
    t.equal((await app.inject(PHOTO)).rawPayload.length, 2 * 2 ** 20)
  }
)

tap.test('another site can link to the clinic, but not change it', async (t) => {
  const app = await openClinic(t)
  for (const headers of [
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
    { origin: 'https://other.example' }
  ]) {
    t.equal((await submit(app, '/owners/new', VALID, headers)).statusCode, 403)
    t.equal((await app.inject({ method: 'DELETE', url: '/api/owners/1', headers })).statusCode, 403)
    t.equal((await app.inject({ url: '/owners/1', headers })).statusCode, 200)
  }
  t.equal(
    (await submit(app, '/owners/new', VALID, { origin: 'http://localhost' })).headers.location,
    '/owners/25'
  )
})

tap.test('the advice answers an error with a page', async (t) => {
  const app = await openClinic(t)
  for (const url of ['/owners/99', '/owners/99/edit']) {
    t.match(await app.inject(url), {
      statusCode: 404,
      headers: { 'content-type': /^text\/html/ },
      body: /There is no such owner/
    })
  }
})
