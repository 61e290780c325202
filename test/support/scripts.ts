import { pathToFileURL } from 'node:url'
import { projectPath } from './app.js'

/** A module of the project's scripts folder. They are plain JavaScript, so it has no types. */
export function importScript(name: string) {
  return import(pathToFileURL(projectPath(`scripts/${name}`)).href)
}
