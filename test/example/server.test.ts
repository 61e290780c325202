import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import tap from 'tap'
import { projectPath } from '../support/app.js'

tap.test(
  'the server takes its port and database from the environment, and stops in good order',
  async (t) => {
    const cwd = t.testdir()
    const env = { ...process.env, PORT: '0', CLINIC_DATABASE: 'clinic.db' }
    const server = spawn(process.execPath, [projectPath('build/example-app/server.js')], {
      cwd,
      env,
      stdio: ['ignore', 'pipe', 'inherit']
    })
    t.teardown(() => void server.kill())
    const exit = once(server, 'exit')
    const { value: greeting } = await createInterface(server.stdout)[Symbol.asyncIterator]().next()
    const origin = /http:\/\/127\.0\.0\.1:\d+/.exec(greeting)?.[0]

    t.equal(
      await (await fetch(`${origin}/user?id=1&userName=ann`)).text(),
      '{"id":"1","userName":"ann"}'
    )
    t.match(await (await fetch(`${origin}/`)).text(), 'Sample Owner 01')
    t.ok(existsSync(join(cwd, 'clinic.db')))
    const events = await fetch(`${origin}/api/events`)
    server.kill('SIGTERM')
    t.equal(await events.text(), '')
    t.strictSame(await exit, [0, null])
  }
)
