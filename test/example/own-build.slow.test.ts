// The other tests compile the example with their own settings, which emit decorator metadata.
import { execFileSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import tap from 'tap'
import type { buildApp } from '../../example-app/app.js'
import { projectPath } from '../support/app.js'
import { openClinic, photoForm, png } from './support.js'

tap.setTimeout(240_000)

tap.test('built as `npm start` builds it, the example gives the same answers', async (t) => {
  // As deep as build/example-app, from where the app finds its templates.
  const folder = projectPath('build/example-app-own')
  t.teardown(() => rmSync(folder, { recursive: true, force: true }))
  const tsc = projectPath('node_modules/typescript/bin/tsc')
  execFileSync(process.execPath, [tsc, '-p', projectPath('example-app'), '--outDir', folder])
  const built: { buildApp: typeof buildApp } = await import(pathToFileURL(`${folder}/app.js`).href)
  const app = await built.buildApp()
  t.teardown(() => app.close())
  const tested = await openClinic(t)

  const owner = { name: 'Test Owner', email: 'test@example.com' }
  const pets = [{ name: 'Rex', species: 'dog', birthDate: '2020-05-17' }]
  const requests = [
    [200, { url: '/user?id=1&userName=ann&extra=x' }],
    [200, { url: '/?page=2' }],
    [201, { method: 'POST', url: '/api/owners', payload: { ...owner, pets } }],
    [400, { method: 'POST', url: '/api/owners', payload: { ...owner, pets: [{ id: 'x' }] } }],
    [302, { method: 'POST', url: '/owners/25/pets/37/photo', payload: photoForm(png()) }],
    [200, { url: '/owners/25/pets/37/photo' }],
    [200, { url: '/owners/25/edit' }],
    [422, { method: 'POST', url: '/owners/new' }],
    [200, { url: '/docs/json' }]
  ] as const
  for (const [status, request] of requests) {
    const response = await app.inject(request)
    t.equal(response.statusCode, status, request.url)
    t.equal(response.body, (await tested.inject(request)).body, request.url)
  }
})
