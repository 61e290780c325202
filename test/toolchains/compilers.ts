import type { Test } from 'tap'
import { ANSWERS, LEGACY, METADATA, Project, TSC } from './project.js'
import { testTypedApp } from './typed-app.js'

export const COMPILERS = [
  'typescript5@npm:typescript@5.9.3',
  'typescript7@npm:typescript@7.1.2',
  '@swc/core@1.16.31',
  'esbuild@0.28.2',
  'tsx@4.23.16',
  'vitest@4.1.12',
  'jest@30.5.2',
  '@swc/jest@0.2.39',
  'zod@4',
  'class-validator@0.15',
  '@types/node@20'
]

const slow = { timeout: 10 * 60_000 }

type Format = 'module' | 'commonjs'

const SWC = `
  import { mkdirSync, writeFileSync } from 'node:fs'
  import { transformFileSync } from '@swc/core'
  const [options, ...names] = process.argv.slice(2)
  mkdirSync('out')
  for (const name of names) writeFileSync(\`out/\${name}.js\`, transformFileSync(\`\${name}.ts\`, JSON.parse(options)).code)
`

/**
 * Compiles and runs the consumers with each compiler, in a project that has the package and
 * `COMPILERS` installed.
 */
export async function testCompilers(test: Test, installed: Project): Promise<void> {
  let count = 0
  const consumer = (format: Format) =>
    new Project(installed.path(`app${++count}`), format).withConsumers()
  const formats: Format[] = ['module', 'commonjs']

  for (const [name, tsc] of [
    ['tsc 6', TSC],
    ['tsc 7', installed.path('node_modules/typescript7/bin/tsc')]
  ] as const) {
    await test.test(name, slow, async (test) => {
      test.match(await installed.node(tsc, '--version'), `Version ${name.at(-1)}.`)
      const cases: [Format, string[], object][] = [
        [
          'module',
          ['metadata', 'list-types', 'legacy-types'],
          { ...METADATA, skipLibCheck: false }
        ],
        [
          'module',
          ['standard', 'list-types'],
          { exactOptionalPropertyTypes: true, declaration: true }
        ],
        ['commonjs', ['metadata'], METADATA]
      ]
      for (const [format, files, options] of cases) {
        const project = consumer(format)
        test.equal(
          await project.compile(
            tsc,
            files.map((file) => `${file}.ts`),
            options
          ),
          '',
          `${files[0]} compiles as ${format}`
        )
        test.strictSame(await project.answers(`out/${files[0]}.js`), ANSWERS, 'and runs')
      }
    })
  }

  await test.test('swc', slow, async (test) => {
    const transforms = {
      metadata: { legacyDecorator: true, decoratorMetadata: true },
      standard: { decoratorVersion: '2023-11' }
    }
    for (const [source, transform] of Object.entries(transforms)) {
      for (const format of formats) {
        const project = consumer(format)
        const jsc = {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform
        }
        project.write('swc.mjs', SWC)
        await project.node(
          'swc.mjs',
          JSON.stringify({ jsc, module: { type: format === 'module' ? 'es6' : 'commonjs' } }),
          source,
          'size'
        )
        test.strictSame(
          await project.answers(`out/${source}.js`),
          ANSWERS,
          `${source} as ${format}`
        )
      }
    }
  })

  await test.test('with the option types', slow, (test) => testTypedApp(test, installed))

  const withoutMetadata = Object.entries({ stated: LEGACY, standard: {} })

  await test.test('esbuild, bundled and minified together with the package', slow, async (test) => {
    for (const [source, compilerOptions] of withoutMetadata) {
      for (const format of formats) {
        const project = consumer(format)
        project.write('tsconfig.json', JSON.stringify({ compilerOptions }))
        // Fastify is CommonJS, which an ES bundle cannot hold, so that one leaves the packages out.
        const output =
          format === 'module' ? ['--format=esm', '--packages=external'] : ['--format=cjs']
        await project.run(
          installed.path('node_modules/.bin/esbuild'),
          `${source}.ts`,
          '--bundle',
          '--minify',
          '--platform=node',
          '--target=node20',
          '--outdir=out',
          ...output
        )
        test.strictSame(
          await project.answers(`out/${source}.js`),
          ANSWERS,
          `${source} as ${format}`
        )
      }
    }
  })

  await test.test('tsx', slow, async (test) => {
    for (const [source, compilerOptions] of withoutMetadata) {
      const project = consumer('module')
      project.write(
        'tsconfig.json',
        JSON.stringify({ compilerOptions: { ...compilerOptions, target: 'ES2022' } })
      )
      test.strictSame(await project.answers(`${source}.ts`, '--import=tsx'), ANSWERS, source)
    }
    const project = consumer('module')
    project.write('tsconfig.json', JSON.stringify({ compilerOptions: METADATA }))
    await test.rejects(
      project.answers('metadata.ts', '--import=tsx'),
      /State it|FST_MVC_/,
      'code that needs metadata stops at start-up'
    )
    await test.rejects(
      project.node('--import=tsx', 'untyped-field.ts'),
      /Person\.name.*@Field\(TheType\) name.*FST_MVC_UNTYPED_FIELD/s,
      'a field that has only a rule is flagged'
    )
  })
}
