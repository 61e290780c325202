// It needs redis-server on the PATH.
import { spawn } from 'node:child_process'
import { existsSync, mkdirSync, symlinkSync } from 'node:fs'
import tap from 'tap'
import { exchangesIn, testExchanges } from '../docs/curl.js'
import { blocksUnder } from '../docs/pages.js'
import { projectPath } from '../support/app.js'
import { Project, TSC } from '../toolchains/project.js'
import { freePort, stop, untilPrinted } from './processes.js'
import { Reader } from './reader.js'

const PAGE = 'docs/production.md'
const PACKAGES = ['@fastify', 'connect-redis', 'esbuild', 'fastify', 'redis', 'typescript']
const COMMANDS = {
  tsc: TSC,
  esbuild: projectPath('node_modules/.bin/esbuild'),
  'fastify-web-mvc': projectPath('dist/cli/main.js')
}

const timeout = 300_000
tap.setTimeout(timeout)

const project = Project.temporary(tap).withLinks(...PACKAGES)
mkdirSync(project.path('node_modules/.bin'))
for (const [name, file] of Object.entries(COMMANDS)) {
  symlinkSync(file, project.path(`node_modules/.bin/${name}`))
}
// npm does this when it installs a package.
await project.run('chmod', '+x', COMMANDS['fastify-web-mvc'])

async function start(command: string, args: string[], ready: RegExp, settings = {}) {
  const child = spawn(command, args, { cwd: project.folder, env: { ...process.env, ...settings } })
  process.on('exit', () => child.kill('SIGKILL'))
  await untilPrinted(child, ready)
  return child
}

async function startRedis() {
  const port = String(await freePort())
  const args = ['--bind', '127.0.0.1', '--port', port, '--save', '']
  const child = await start('redis-server', args, /Ready to accept connections/)
  return { child, url: `redis://127.0.0.1:${port}` }
}

async function startInstance(file: string, redisUrl: string) {
  const settings = {
    HOST: '127.0.0.1',
    PORT: String(await freePort()),
    REDIS_URL: redisUrl,
    SESSION_SECRET: 'the same thirty-two characters or more for all'
  }
  const child = await start(process.execPath, [file], /Server listening/, settings)
  return { child, origin: `http://127.0.0.1:${settings.PORT}` }
}

await tap.test('the server builds and bundles as the page says', { timeout }, async (t) => {
  const reader = new Reader(project)
  const config = blocksUnder('docs/tutorial.md', '1. ').filter(({ language }) => language !== 'sh')
  await reader.follow(t, config)
  for (const heading of ['A server to deploy', 'Build it', 'Bundle it']) {
    await reader.follow(t, blocksUnder(PAGE, heading))
  }
  t.ok(existsSync(project.path('bundle/server.js')))
})

await tap.test('two processes share their sessions through Redis', { timeout }, async (t) => {
  const redis = await startRedis()
  t.teardown(() => stop(redis.child))
  const built = await startInstance('dist/server.js', redis.url)
  t.teardown(() => stop(built.child))
  const bundled = await startInstance('bundle/server.js', redis.url)
  t.teardown(() => stop(bundled.child))

  const [first, second, last] = exchangesIn(blocksUnder(PAGE, 'Run several instances')[0].text)
  const jar = new Map<string, string>()
  await testExchanges(t, [first], built.origin, jar)
  await testExchanges(t, [second], bundled.origin, jar)
  t.equal(await stop(bundled.child), 0, 'SIGTERM closes an instance in good order')
  await testExchanges(t, [last], built.origin, jar)

  const afterwards = `curl localhost:3000/booking/step -X POST -b jar\n# 200 {"pet":""}`
  await testExchanges(t, exchangesIn(afterwards), built.origin, jar)

  await stop(redis.child)
  const withoutRedis = `curl localhost:3000/booking/step -X POST -b jar\n# 500 …`
  await testExchanges(t, exchangesIn(withoutRedis), built.origin, jar)
})
