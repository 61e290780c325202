export { declaredType, explainErasure, typeOfEmitted as usable } from '../types/from/metadata.js'
