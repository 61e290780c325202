import { fileURLToPath } from 'node:url'

/** The templates stay in the source folder, while this module runs from build/example-app/web. */
export const VIEWS = fileURLToPath(new URL('../../../example-app/views', import.meta.url))
