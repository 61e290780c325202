import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import sqlite from 'node-sqlite3-wasm'
import tap from 'tap'
import { buildApp } from '../../example-app/app.js'
import { MIGRATIONS } from '../../example-app/clinic/database.js'
import { projectPath } from '../support/app.js'
import { openClinic, photoForm, png } from './support.js'

const readSample = (name: string) => readFileSync(projectPath(`test/example/${name}`), 'utf8')

function runSql(file: string, sql: string): void {
  const database = new sqlite.Database(file)
  database.exec(sql)
  database.close()
}

tap.test('without a file, each app has its own data', async (t) => {
  const [first, second] = [await openClinic(t), await openClinic(t)]
  t.equal((await first.inject({ method: 'DELETE', url: '/api/owners/1' })).statusCode, 204)
  t.equal((await second.inject('/api/owners/1')).statusCode, 200)
})

tap.test('a file opens whole after a restart, and gets its samples only once', async (t) => {
  const databaseFile = join(t.testdir(), 'clinic.db')
  const first = await openClinic(t, { databaseFile })
  await first.inject({ method: 'POST', url: '/owners/1/pets/1/photo', payload: photoForm(png()) })
  await first.inject({ method: 'DELETE', url: '/api/owners/2' })
  const owners = (await first.inject('/api/owners?size=100')).json()
  t.equal(owners.length, 23)
  await first.close()

  const second = await openClinic(t, { databaseFile })
  t.strictSame((await second.inject('/api/owners?size=100')).json(), owners)
  t.strictSame((await second.inject('/owners/1/pets/1/photo')).rawPayload, png())
})

tap.test('a file of the first schema is migrated, and loses nothing', async (t) => {
  const databaseFile = join(t.testdir(), 'clinic.db')
  runSql(databaseFile, readSample('stored-clinic.sql'))
  const app = await openClinic(t, { databaseFile })
  t.strictSame((await app.inject('/api/owners')).json(), [
    {
      id: 7,
      name: 'Stored Owner é🐾',
      email: 'stored@example.com',
      city: 'Sampleton',
      reminders: false,
      pets: [
        { id: 3, name: 'Rex', species: 'dog', birthDate: '2020-05-17', hasPhoto: false },
        { id: 4, name: 'Tom', species: 'cat', birthDate: null, hasPhoto: false }
      ]
    }
  ])
  await app.inject({ method: 'POST', url: '/owners/7/pets/3/photo', payload: photoForm(png()) })
  t.strictSame((await app.inject('/owners/7/pets/3/photo')).rawPayload, png())
})

tap.test('a file that release 0.1 wrote opens whole, with the same ETags', async (t) => {
  const databaseFile = join(t.testdir(), 'clinic.db')
  runSql(databaseFile, readSample('stored-clinic-2.sql'))
  const released = JSON.parse(readSample('stored-clinic-2.json'))
  const app = await openClinic(t, { databaseFile })

  t.equal((await app.inject('/api/owners')).headers['x-total-count'], '3')
  for (const { owner, etag } of released.owners) {
    const url = `/api/owners/${owner.id}`
    const read = await app.inject(url)
    t.equal(read.body, JSON.stringify(owner))
    t.equal(read.headers.etag, etag)
    t.equal((await app.inject(`/owners/${owner.id}/edit`)).statusCode, 200)
    const headers = { 'if-match': etag }
    const saved = await app.inject({ method: 'PUT', url, headers, payload: owner })
    t.equal(saved.body, read.body, 'what was stored is still valid')
  }
  const photo = await app.inject('/owners/25/pets/37/photo')
  t.equal(photo.rawPayload.toString('base64'), released.photo)
  t.equal(photo.headers['content-type'], 'image/png')

  const payload = { name: 'New', email: 'new@example.com', pets: [{ name: 'Rex', species: 'dog' }] }
  const created = await app.inject({ method: 'POST', url: '/api/owners', payload })
  t.has(created.json(), { id: 28, pets: [{ id: 40 }] }, 'no deleted id is used again')
})

tap.test('a file that the app cannot use stops start-up, and is left as it was', async (t) => {
  const folder = t.testdir({ 'notes.txt': 'These are notes, and not a database. '.repeat(20) })
  runSql(join(folder, 'newer.db'), `PRAGMA user_version = ${MIGRATIONS.length + 1}`)
  runSql(join(folder, 'other.db'), 'CREATE TABLE pets (name TEXT)')
  const causes = {
    'notes.txt': /notes\.txt: .*not a database/,
    'newer.db': /newer\.db: its schema has version/,
    'other.db': /other\.db: .*already exists/
  }
  for (const [name, message] of Object.entries(causes)) {
    const databaseFile = join(folder, name)
    const before = readFileSync(databaseFile)
    await t.rejects(buildApp({ databaseFile }), { message })
    t.strictSame(readFileSync(databaseFile), before)
  }
})

tap.test('a failing query is logged, and a visitor sees none of it', async (t) => {
  const databaseFile = join(t.testdir(), 'clinic.db')
  const lines: string[] = []
  const app = await openClinic(t, {
    databaseFile,
    logger: { level: 'error', stream: { write: (line) => lines.push(line) } }
  })
  runSql(databaseFile, 'DROP TABLE photos')
  for (const url of ['/owners', '/api/owners', '/owners/1', '/api/owners/1']) {
    const response = await app.inject(url)
    t.equal(response.statusCode, 500, url)
    t.notMatch(response.body, 'no such table')
    t.match(lines.splice(0).join(), 'no such table')
  }
})
