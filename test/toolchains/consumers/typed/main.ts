import { answers } from './app.js'

void answers().then((all) => console.log(JSON.stringify(all)))
