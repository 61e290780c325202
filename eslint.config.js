import { join } from 'node:path'
import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import tseslint from 'typescript-eslint'
import layers from './scripts/lint-layers.js'

const lib = join(import.meta.dirname, 'lib')

export default defineConfig(
  { ignores: ['**/dist', '**/build', '.tap', 'test/bench/src/mvc-types.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: {
      globals: Object.fromEntries(
        Object.getOwnPropertyNames(globalThis).map((name) => [name, 'readonly'])
      )
    },
    rules: {
      curly: ['error', 'multi-line'],
      eqeqeq: 'error',
      // A handler declares the parameters that it wants resolved, even if its body reads none.
      '@typescript-eslint/no-unused-vars': ['error', { args: 'none', ignoreRestSiblings: true }]
    }
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { sourceType: 'commonjs' },
    rules: { '@typescript-eslint/no-require-imports': 'off' }
  },
  {
    files: ['lib/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    plugins: { layers },
    languageOptions: {
      parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname }
    },
    rules: {
      'layers/order': ['error', lib],
      'layers/no-circle': ['error', lib],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: 'AssignmentExpression[left.type="MemberExpression"] > :function',
          message:
            'V8 makes this function in the old generation, where it keeps its request alive until a full collection. Name it first.'
        }
      ],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }]
    }
  }
)
