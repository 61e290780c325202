// Follows the manual's recipe for a typed client. It needs the registry, so test:install runs it.
import { pathToFileURL } from 'node:url'
import tap, { type Test } from 'tap'
import { blocksOf } from '../docs/pages.js'
import { listen } from '../support/app.js'
import { METADATA, Project, TSC } from '../toolchains/project.js'

const slow = { timeout: 10 * 60_000 }
tap.setTimeout(2 * slow.timeout)

const blockThatStarts = (start: string): string =>
  blocksOf('docs/openapi.md').find(({ text }) => text.startsWith(start))!.text

/** Starts the page's first example, and gives its origin. */
async function startExample(test: Test): Promise<string> {
  const server = Project.temporary(test).withLinks('fastify', '@fastify', 'class-validator')
  const code = blockThatStarts('import ').replace(/await app\.listen.*/, 'export { app }')
  server.write('app.ts', code)
  test.equal(await server.compile(TSC, ['app.ts'], METADATA), '')
  const { app } = await import(pathToFileURL(server.path('out/app.js')).href)
  test.teardown(() => app.close())
  return listen(app)
}

for (const major of [6, 7]) {
  await tap.test(`the recipe works beside TypeScript ${major}`, slow, async (test) => {
    const origin = await startExample(test)
    const atOrigin = (text: string): string => text.replaceAll('http://localhost:3000', origin)
    const project = Project.temporary(test)
    await project.run('npm', 'install', '--save-dev', '--prefer-offline', `typescript@${major}`)
    for (const line of atOrigin(blockThatStarts('npm install')).trim().split('\n')) {
      const [command, ...args] = line.split(' ')
      await project.run(command!, ...args)
    }
    test.match(await project.run('npx', 'tsc', '--version'), `Version ${major}.`)

    const refused = "// @ts-expect-error\nexport const wrong = () => petControllerFind('seven')\n"
    project.write('client.ts', atOrigin(blockThatStarts('// client.ts')) + refused)
    const tsc = project.path('node_modules/typescript/bin/tsc')
    const options = { lib: ['ES2022', 'DOM'], types: [] }
    test.equal(await project.compile(tsc, ['client.ts'], options), '')
    test.equal(await project.node('out/client.js'), 'Rex\n')
  })
}
