export type { ConversionService } from '../binding/conversion-service.js'
export type { Converter } from './converters.js'
