// Only compiled: the package's decorators and interfaces fit wherever an application would use TypeScript's own types.
import {
  Args,
  Controller,
  createAnnotation,
  Field,
  GetMapping,
  ModelAttribute,
  RequestBody,
  RequestParam,
  ResponseEntity,
  ResponseStatus,
  Returns,
  t,
  type Annotation,
  type AnnotationKind,
  type ArgumentResolver,
  type Converter,
  type MethodParameter,
  type NamedValue,
  type TypeDescriptor,
  type ValueType
} from 'fastify-web-mvc'

declare const name: string | undefined
declare const type: ValueType | undefined
declare const typeOrOptions: ValueType | NamedValue
declare const own: ParameterDecorator

const Roles: AnnotationKind<string[]> = createAnnotation<string[]>('Roles')

export const onClasses: ClassDecorator[] = [
  Controller(),
  GetMapping(['/a', '/b']),
  ResponseStatus(201),
  Roles([])
]
export const onMethods: MethodDecorator[] = [
  GetMapping({ path: '/' }),
  ModelAttribute('pet'),
  Returns([String]),
  Roles([]),
  Args(),
  Args(RequestParam('n', Number))
]
export const onFields: PropertyDecorator[] = [Field(), Field(type), Field({ type, name })]
export const onParameters: ParameterDecorator[] = [
  Field(),
  Roles([]),
  RequestParam(name),
  RequestParam(name, type),
  RequestParam(typeOrOptions),
  RequestBody(type)
]
export const annotations: Annotation[] = [
  own,
  RequestParam('n', Number),
  ModelAttribute(name),
  ModelAttribute(type),
  ModelAttribute(name ?? type)
]
export const descriptors: TypeDescriptor[] = [
  t.integer,
  t.list(type ?? String),
  t.enum({ a: 1 }),
  t.lazy((): ValueType => [String])
]
export const converter: Converter = { to: URL, convert: (text: string) => new URL(text) }
export const entities: ResponseEntity<string>[] = [
  ResponseEntity.ok('a'),
  ResponseEntity.created('/a').etag('1').body('a')
]

export const resolver: ArgumentResolver<string[]> = {
  supportsParameter: (parameter: MethodParameter) =>
    parameter.hasAnnotation(Roles) && parameter.type === String,
  prepare: (parameter) => parameter.annotation(Roles) ?? parameter.handler.annotation(Roles) ?? [],
  resolveArgument: (roles, { request }) => roles.includes(request.hostname)
}

// @ts-expect-error -- MethodParameter is a type, and no value at run time
export const notAValue = (await import('fastify-web-mvc')).MethodParameter
